"""NumPy's .npy arrays. The header is checked before anything is allocated."""

import io
import math
import tokenize

import numpy as np

from ...errors import InputError
from ...inputs.limits import check_entries
from ...numerics.arithmetic import Array


def read_array(data: bytes, kinds: str = "iuf") -> Array:
    """Returns the array in a file, if its dtype is of one of these `kinds`."""
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, by_columns, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise InputError("this is not a .npy file, or its header is damaged") from None
    if dtype.kind not in kinds or not dtype.itemsize:
        raise InputError(f"the array holds {dtype}, not real numbers; objects are never unpickled")
    count = math.prod(shape)
    check_entries(2 * math.prod(max(size, 1) for size in shape), f"an array of shape {shape}")
    if min(shape, default=0) < 0 or count * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the file is too short for an array of shape {shape}")
    flat = np.frombuffer(data, dtype, count, stream.tell())
    flat = flat.astype(np.int8) if dtype.kind == "b" else flat
    return flat.reshape(shape, order="F" if by_columns else "C")
