"""MATLAB's .mat files, up to version 7. SciPy reads them, but trusts their sizes and type codes,
so each variable is unpacked and checked here first."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError, needs_extra
from ...inputs.limits import check_entries, check_sparse_size, check_stream
from ...numerics.sparse import has_scipy
from ..text import CHUNK

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _SPARSE, _PLAIN = 1, 5, range(4, 16)  # Classes: text, sparse and the kinds of numbers.
_COMPLEX = 0x800


def mat_arrays(data: bytes) -> dict[str, Callable[[], Any]]:
    """Returns, by name, a function that reads each variable of the file when it is needed."""
    if not has_scipy():
        raise InputError(needs_extra("a .mat file", "scipy", "sparse"))
    order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(data[_HEADER - 4 : _HEADER])
    if order is None:
        raise InputError(
            "this is no .mat file of version 5 to 7; in MATLAB or Octave, save it with -v7"
        )
    arrays: dict[str, Callable[[], Any]] = {}
    unpacked = 0
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            whole = _decompressed(body, unpacked)
            unpacked += len(whole)
            # Octave overstates the size of a character matrix, so its tag's is not used.
            kind, body = struct.unpack_from(order + "I", whole.ljust(4))[0], memoryview(whole)[8:]
        parts = list(_elements(body, order)) if kind == _MATRIX else []
        if len(parts) < 3:
            raise _damaged()
        is_object = bytes(parts[2][1]) == b"MCOS" and parts[1][0] != 5  # It has no dimensions.
        if name := bytes(parts[1 if is_object else 2][1]).decode("latin-1"):
            arrays[name] = partial(_read, data[:_HEADER], body, order)
    return arrays


def _damaged(cause: object = "") -> InputError:
    return InputError("the .mat file is damaged or cut short" + f" ({cause})" * bool(str(cause)))


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yields the type and the bytes of each. A short one shares eight bytes with its tag."""
    position = 0
    while position < len(data):
        if position + 8 > len(data):
            raise _damaged()
        kind, size = struct.unpack_from(order + "II", data, position)
        start, end = position + 8, position + 8 + size + (kind != _COMPRESSED) * (-size % 8)
        if kind >> 16:
            kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        if start + size > min(end, len(data)):
            raise _damaged()
        yield kind, data[start : start + size]
        position = end


def _decompressed(body: memoryview, before: int) -> bytes:
    stream, chunks, rest = zlib.decompressobj(), [], bytes(body)
    try:
        while chunk := stream.decompress(rest, CHUNK):
            check_stream(before := before + len(chunk))
            chunks.append(chunk)
            rest = stream.unconsumed_tail
    except zlib.error as error:
        raise _damaged(error) from None
    return b"".join(chunks)


def _check(body: memoryview, order: str, is_nested: bool = False) -> None:
    """Raises unless a variable is a real array, a text or a flat cell array, of a size within the
    limits.
    """
    parts = list(_elements(body, order))
    if len(parts) > 2 and parts[1][0] != 5 and bytes(parts[2][1]) == b"MCOS":
        raise InputError("it is a string or another object; save it as char(...) or cellstr(...)")
    if len(parts) < 3 or len(parts[0][1]) != 8 or len(parts[1][1]) % 4 or parts[1][0] != 5:
        raise _damaged()
    flags = struct.unpack_from(order + "I", parts[0][1])[0]
    kind, shape = flags & 0xFF, np.frombuffer(parts[1][1], order + "i4").tolist()
    if flags & _COMPLEX or (kind not in _PLAIN and (kind != _CELL or is_nested)):
        raise InputError("it is complex, a struct or an object; save a real matrix")
    if not 2 <= len(shape) <= 32 or min(shape) < 0:
        raise _damaged()
    if kind == _SPARSE:
        check_sparse_size(max(shape), 0, len(parts[-1][1]) // 8)
    else:
        check_entries(
            2 * math.prod(max(size, 1) for size in shape), f"an array of shape {tuple(shape)}"
        )
    count = math.prod(shape) if kind == _CELL else 3 if kind == _SPARSE else 1
    allowed = {_MATRIX} if kind == _CELL else _DATA_TYPES
    if len(parts) != 3 + count or any(code not in allowed for code, _ in parts[3:]):
        raise _damaged()
    for _, item in parts[3:] if kind == _CELL else ():
        _check(item, order, is_nested=True)


def _read(header: bytes, body: memoryview, order: str) -> Any:
    """Returns one variable. A cell array comes as the texts in it, since it is of use only for
    names.
    """
    from scipy.io import loadmat

    _check(body, order)
    stream: Any = io.BytesIO(header + struct.pack(order + "II", _MATRIX, len(body)) + body)
    try:
        with warnings.catch_warnings(action="ignore"):
            found: Any = [*loadmat(stream).values()][-1]
        if hasattr(found, "check_format"):
            found.check_format(full_check=True)
        elif found.dtype == object:
            return np.array(["".join(map(str, np.ravel(item))) for item in found.ravel()])
    except MemoryError:
        raise
    except Exception as error:  # SciPy lets through whatever its parser raises.
        raise _damaged(error) from None
    return found.astype(float) if found.dtype == bool else found
