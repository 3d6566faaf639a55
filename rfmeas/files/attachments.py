"""The files that a device file names for its report."""

from collections.abc import Callable

from rfmeas.basics.errors import InputError
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.pictures import MAX_PHOTO_BYTES, logo_of, photo_of
from rfmeas.model.device import ReportSettings


def read_attachments(file: InputFile, settings: ReportSettings) -> dict[str, bytes]:
    """`logo`, `template`, and `photo 1` onwards. The pictures are ready for the page."""
    problems, found = Problems(), {}

    def read(key: str, name: str, place: str, prepared: Callable[[bytes, str], bytes]) -> None:
        named = file.open_named(name, place)
        found[key] = prepared(named.data, f"{file.path}: {place}: {named.path}")

    if settings.logo:
        problems.attempt(read, "logo", settings.logo, "report, logo", logo_of)
    if settings.template:
        problems.attempt(read, "template", settings.template, "report, template", lambda data, _: data)
    size = 0
    for number, photo in enumerate(settings.photos, 1):
        problems.attempt(read, f"photo {number}", photo.file, "report, photos", photo_of)
        size += len(file.named[photo.file].data) if photo.file in file.named else 0
        if size > MAX_PHOTO_BYTES:
            raise InputError(
                f"{file.path}: report, photos: together they are larger than the limit of "
                f"{MAX_PHOTO_BYTES // 2**20} MiB; save them smaller"
            )
    problems.raise_any()
    return found
