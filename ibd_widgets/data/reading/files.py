"""Getting a file's bytes, and a text file's characters."""

from __future__ import annotations

import codecs
from os import PathLike
from pathlib import Path

from ...core.advice import Routine, Setting
from ...core.errors import IbdError, TooLarge

MAX_BYTES = 128 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850"),
    *("cp932", "gb18030", "big5", "cp949"),
]


def require_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise TooLarge(f"{what} is {size / 2**20:,.0f} MB, and the limit is {MAX_BYTES >> 20} MB.")


def content_of(source: object) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        require_size(len(source), "The file")
        return bytes(source)
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 2**20)
        return content_of(content.encode() if isinstance(content, str) else content)
    if not isinstance(source, str | PathLike) or "\n" in str(source):
        raise IbdError("Give the path of a file, or its bytes; for pasted text use text.encode().")
    path = Path(source).expanduser()
    try:
        require_size(path.stat().st_size, f"'{path.name}'")
        return path.read_bytes()
    except OSError as error:
        raise IbdError(f"Cannot read '{source}': {str(error.strerror).lower()}.") from None


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    chosen = encoding or _detect(content, notes)
    try:
        text = content.decode(chosen)
    except (UnicodeError, LookupError):
        said = f"The file is not {chosen} text; give its encoding, or none."
        raise IbdError(Setting(said, "--encoding and its name")) from None
    if "\0" in text or text.startswith("%PDF"):
        raise IbdError("The file is neither text nor a workbook; save it as CSV or xlsx.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _detect(content: bytes, notes: list[str]) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    start = content[:2000]
    for zeros, rest, name in ((start[1::2], start[::2], "le"), (start[::2], start[1::2], "be")):
        if zeros.count(0) > len(zeros) / 2 and rest.count(0) < len(rest) / 20:
            return f"utf-16-{name}"
    try:
        content.decode("utf-8")
    except UnicodeError:
        guess = _legacy_encoding(content)
        notes.append(Routine(f"Read the text as {guess}; if letters look wrong, set the encoding."))
        return guess
    return "utf-8"


def _legacy_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = dict.fromkeys(line for line in content[: 2**22].splitlines() if not line.isascii())
    matches = from_bytes(b"\n".join(list(lines)[:500]), cp_isolation=_LEGACY)
    least = min((match.chaos for match in matches), default=0)
    tidy = {name for m in matches if m.chaos <= least + 0.01 for name in m.could_be_from_charset}
    # A few labels seldom tell code pages apart, so a tie goes to the commoner one.
    return next((name for name in _LEGACY if name in tidy), "latin-1")
