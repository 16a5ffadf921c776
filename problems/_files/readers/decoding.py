"""Text in any encoding as UTF-8, and standard input as a file."""

import codecs
import gzip
import re
import shutil
import sys
import tempfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from tropical import TropicalError

HEAD_BYTES = 1 << 18

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def _scratch_file(stack: ExitStack) -> Path:
    return Path(stack.enter_context(tempfile.TemporaryDirectory())) / "points"


def _copied(source: IO[bytes] | gzip.GzipFile, stack: ExitStack) -> Path:
    path = _scratch_file(stack)
    with path.open("wb") as target:
        shutil.copyfileobj(source, target)
    return path


def head_of(path: Path) -> bytes:
    """The start of a file."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def rereadable(name: str, stack: ExitStack) -> Path:
    """A regular file with the contents of a path, a pipe or '-', unpacked if it is gzipped."""
    path = _copied(sys.stdin.buffer, stack) if name == "-" else Path(name)
    if not path.is_file():
        path = _copied(stack.enter_context(path.open("rb")), stack)
    if not head_of(path).startswith(b"\x1f\x8b"):
        return path
    try:
        return _copied(stack.enter_context(gzip.open(path)), stack)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise TropicalError(f"The gzip file is damaged ({error}). Fetch it again.") from None


def guess_encoding(data: bytes) -> str:
    """By the byte-order mark, by the zero bytes of UTF-16, by being UTF-8, or else by chardet."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    broken = text.count("\ufffd")
    if broken <= len(text) - len(text.encode("ascii", "ignore")) - broken and broken < 20:
        return "utf-8"
    import chardet

    # The digits say nothing about the code page, and would drown the few letters that do.
    words = b" ".join(word for word in re.split(rb"[\d\r\n\t,;.]+", data) if word)
    guess = chardet.detect(words[:20_000])["encoding"] or "cp1252"
    ascii_safe = "x;1\n".encode(guess, "replace") == b"x;1\n"
    return guess if ascii_safe else "cp1252"


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("tropical-stray-bytes", _stray_bytes)


def decoded(data: bytes) -> str:
    """UTF-8, where a stray byte is taken for Windows-1252. Numbers are ASCII either way."""
    return data.decode("utf-8", "tropical-stray-bytes").removeprefix("\ufeff")


def as_utf8(path: Path, encoding: str | None, stack: ExitStack) -> tuple[Path, str]:
    """The file in UTF-8 with line feeds, which is itself if it is that already, and its encoding."""
    head = head_of(path)
    try:
        encoding = codecs.lookup(encoding or guess_encoding(head)).name
        if encoding == "utf-8" and (b"\n" in head or b"\r" not in head):
            return path, encoding
        copy = _scratch_file(stack)
        with (
            path.open(encoding=encoding, errors="replace") as source,
            copy.open("w", encoding="utf-8", newline="\n") as target,
        ):
            shutil.copyfileobj(source, target)
    except (LookupError, UnicodeError) as error:
        raise TropicalError(
            f"The file cannot be decoded ({error}). Give --encoding a name such as cp1251."
        ) from None
    return copy, encoding
