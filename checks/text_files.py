"""The one place where an input file becomes text."""

import codecs
import re
from pathlib import Path

from checks.errors import InputError


def read_text(path: Path, source: str) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(source, None, f"cannot be read: {error.strerror}") from None
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(source, line, "this is not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def encoded_like(data: bytes, text: str) -> bytes:
    """Return an edited text as its file had it, with the same byte-order mark and line ends."""
    lines = re.split(rb"(\r\n|\r|\n)", data)
    ending = lines[1].decode() if lines[1:] else "\n"
    return text.replace("\n", ending).encode("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8")
