"""What one server offers: a folder, and perhaps a bench. Both come from the command line, never from the browser."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

from rfmeas.basics.errors import InputError
from rfmeas.files.bench import read_bench
from rfmeas.files.confinement import inside
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.scene import read_scene
from rfmeas.jobs.examples import configs_folder, init, measure_lot


@dataclass(frozen=True)
class Site:
    """`folder` is resolved. With a `scene`, the bench is simulated."""

    folder: Path
    bench: Path | None = None
    scene: Path | None = None
    #: Whether the folder is a passing copy of the packaged examples.
    examples: bool = False

    def inside(self, name: str | Path) -> Path:
        """A path given from the folder, with its links resolved. One that leads out of the folder is refused."""
        return inside(self.folder, self.folder / str(name).replace("\\", "/"), str(name))


@contextmanager
def opened(folder: Path | None, bench: Path | None, scene: Path | None) -> Iterator[Site]:
    """The site that a command line asks for. One that names nothing gets a passing copy of the examples."""
    if not (folder or bench or scene):
        with TemporaryDirectory(prefix="rfmeas-examples-", ignore_cleanup_errors=True) as passing:
            yield _examples(Path(passing).resolve())
        return
    folder = folder or Path()
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder to serve")
    if scene and not bench:
        raise InputError("--sim needs --bench, the bench whose instruments the scene stands in for")
    problems = Problems()
    if bench:
        problems.attempt(lambda: read_bench(InputFile.read(bench)))
    if scene:
        problems.attempt(lambda: read_scene(InputFile.read(scene)))
    problems.raise_any()
    yield Site(folder.resolve(), bench, scene)


def _examples(folder: Path) -> Site:
    init(folder)
    # The starter leaves these dates to its user. Here they never fall due.
    bench, due = folder / "bench.toml", date.today() + timedelta(days=200)
    dated = re.sub(r"(?m)^address = .*$", rf"\g<0>\ncalibration_due = {due}", bench.read_text(encoding="utf-8"))
    bench.write_text(dated, encoding="utf-8")
    for name in ("audit", "reports"):
        copytree(configs_folder() / name, folder / name)
    measure_lot(folder / "runs")
    return Site(folder, folder / "bench.toml", folder / "scene.toml", examples=True)
