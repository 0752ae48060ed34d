"""From a path to clean text, for every format."""

import codecs
import io
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterator
from importlib import import_module
from typing import IO

from ..errors import InputError
from ..inputs.limits import check_entries, check_stream
from .source import Source, split_part

CHUNK = 1 << 22  # Bytes that are unpacked between checks of the size limit.
_MOST_BLANK_LINES = 2_000_000  # A sheet has about half as many rows.
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKINGS = {
    re.compile(b"\x1f\x8b"): ("gzip", "gzip"),
    re.compile(b"BZh[1-9](?:1AY&SY|\x17rE8P)"): ("bzip2", "bz2"),
    re.compile(b"\xfd7zXZ\x00"): ("xz", "lzma"),
}
_NOT_TEXT = {
    b"PK\x03\x04": "this is a zip archive or a workbook; unpack it, or name it .xlsx or .npz",
    b"\xd0\xcf\x11\xe0": "this is an Office document; save the sheet as .xlsx or CSV",
    b"\x93NUMPY": "this is one array, not a problem; name it in a YAML file, as in C: matrix.npy",
}
_ODD_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_ODD_LINE_END = re.compile("[\x85\u2028\u2029]")
_FENCED = re.compile(r"(\s*+)```\w* *(\n.*\n)```\s*", re.DOTALL)
_FILLED_LINE = re.compile(r"\S.*")


def read_bytes(path: str) -> bytes:
    """Returns the contents of a file or of standard input, decompressed if they are compressed."""
    try:
        if path == "-":
            data = _read_stream(sys.stdin.buffer) if sys.stdin else b""
        else:
            with open(split_part(path)[0], "rb") as file:
                status = os.fstat(file.fileno())
                check_entries(status.st_size // 4, "reading this file")
                data = file.read() if stat.S_ISREG(status.st_mode) else _read_stream(file)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except IsADirectoryError:
        raise InputError("this is a directory, with no problem file to take from it") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    packing = next((names for start, names in _PACKINGS.items() if start.match(data)), None)
    return _decompressed(data, *packing) if packing else data


def _decompressed(data: bytes, name: str, module: str) -> bytes:
    library = import_module(module)
    try:
        return _read_stream(library.open(io.BytesIO(data)))
    except (OSError, EOFError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        raise InputError(f"the {name} data are damaged or cut short ({error})") from None


def _read_stream(stream: IO[bytes]) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(CHUNK):
        size += len(chunk)
        check_stream(size)
        chunks.append(chunk)
    return b"".join(chunks)


def read_text(source: Source) -> str:
    """Returns a file's text with plain line ends and spaces, and without invisible marks."""
    return cleaned_text(read_bytes(source.path), source)


def cleaned_text(data: bytes, source: Source) -> str:
    """Returns the same as `read_text`, for bytes that have been read already."""
    text = _decode(data, source).rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is not a text file: it holds zero bytes")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _ODD_LINE_END.sub("\n", _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text)))
    if len(text) > _MOST_BLANK_LINES and _has_too_many_blank_lines(text):
        raise InputError(f"it has more than the limit of {_MOST_BLANK_LINES:,} blank lines")
    if fenced := _FENCED.fullmatch(text):  # Pasted from a web page. The line numbers stay.
        text = fenced[1] + fenced[2]
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _has_too_many_blank_lines(text: str) -> bool:
    """Whether the text surely has more blank lines than the limit. Any other line has at least one
    character that is no separator, which can be counted quickly.
    """
    excess = text.count("\n") - _MOST_BLANK_LINES
    return excess > 0 and excess > len(text.encode(errors="replace").translate(None, b"\n\t ,;|#"))


def _decode(data: bytes, source: Source) -> str:
    """Returns the text in the encoding that its mark or its zero bytes show, else in UTF-8, and
    failing that in Windows-1252.
    """
    for start, cause in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(cause)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    head = data[:400]
    if encoding == "utf-8-sig" and 4 * head.rstrip(b"\0").count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise InputError(
                f"damaged {encoding.upper()} text", place=f"byte {error.start}"
            ) from None
    # The Windows code pages agree on all that numbers use, so only a name can come out wrong.
    source.warn("not UTF-8, so read as Windows-1252; if names look wrong, save as UTF-8")
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def filled_lines(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    """Yields the number and the text of each line that is not blank."""
    number, position = first_line, 0
    while match := _FILLED_LINE.search(text, position):
        start = text.rfind("\n", position, match.start()) + 1 or position
        number += text.count("\n", position, start)
        position = match.end()
        yield number, text[start:position]
