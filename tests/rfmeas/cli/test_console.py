"""Pipes and code pages, as Windows has them."""

import codecs
import errno
import io
import os
import sys

import pytest

from rfmeas.cli import console


class Refusing(io.StringIO):
    def __init__(self, descriptor, code):
        super().__init__()
        self.descriptor, self.code = descriptor, code

    def fileno(self):
        return self.descriptor

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize("say", [console.say, console.say_json])
def test_a_closed_pipe_takes_no_more_output_and_is_no_error(monkeypatch, code, say):
    reader, writer = os.pipe()
    os.close(reader)
    monkeypatch.setattr(sys, "stdout", Refusing(writer, code))
    say("PASS")
    # Python flushes once more as it exits.
    assert os.write(writer, b"rest") == 4
    os.close(writer)


@pytest.mark.parametrize("code", [errno.EINVAL, errno.ENOSPC])
def test_output_that_a_file_loses_is_an_error(monkeypatch, tmp_path, code):
    with (tmp_path / "result.json").open("w") as file:
        monkeypatch.setattr(sys, "stdout", Refusing(file.fileno(), code))
        with pytest.raises(OSError, match=os.strerror(code)):
            console.say_json(["{}"])


@pytest.mark.parametrize(
    ("text", "encoding", "spelled"),
    [
        ("(P/d)·√f ≤ 3, Σ ≥ 1 µW", "cp1252", "(P/d)·sqrt f <= 3, sum >= 1 µW"),
        ("2402–2480 MHz, 90°, m³, “Gerät”", "ascii", '2402-2480 MHz, 90deg, m^3, "Gerat"'),
        # These must not come out as 12, 104 and =.
        ("½ 10⁴ ≠", "ascii", r"\xbd 10\u2074 \u2260"),
    ],
)
def test_a_sign_that_the_code_page_lacks_keeps_its_meaning(text, encoding, spelled):
    codecs.register_error("spelled", console._spell)
    assert text.encode(encoding, "spelled").decode(encoding) == spelled
