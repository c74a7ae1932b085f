"""Arrays with their type and shape: the frames of a .npy file."""

import ast
import importlib
import math
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, Bytes, as_array, coded_bytes, extension_name
from ._frames import MAX_OUTPUT, checked_len, frames, options, options_for, thread_count
from ._native import Error

_MAGIC = b"\x93NUMPY"
_ALIGNMENT = 64
# Python's parser takes time and stack in proportion to a header.
_MAX_HEADER_LEN = 65_000
# It stands after the header's dictionary, where NumPy sees a comment.
_EXTENSION = " # ml_dtypes."


def _header(array: Array, fortran_order: bool) -> bytes:
    name = extension_name(array.dtype)
    descr = f"|V{array.itemsize}" if name else np.lib.format.dtype_to_descr(array.dtype)  # type: ignore[no-untyped-call, unused-ignore]
    text = ascii({"descr": descr, "fortran_order": fortran_order, "shape": array.shape})
    text += _EXTENSION + name if name else ""
    text += " " * (-(len(text) + len(_MAGIC) + 5) % _ALIGNMENT) + "\n"
    if len(text) > _MAX_HEADER_LEN:
        raise Error("the array's type has too many fields for a .npy header")
    return _MAGIC + b"\x01\x00" + len(text).to_bytes(2, "little") + text.encode()


def pack(
    array: object,
    codec: str = "auto",
    context: str = "auto",
    checksum: bool = True,
    threads: int = 1,
) -> bytes:
    """Compresses an array, CPU tensor or list with its type and shape. The options are `compress`'s.

    The result decompresses to a .npy file, also with `tansy -d`. That format has no name for
    bfloat16, so `numpy.load` sees two opaque bytes for each value. `unpack` restores the type.

    >>> unpack(pack(np.eye(2, dtype=np.float16)))
    array([[1., 0.],
           [0., 1.]], dtype=float16)
    """
    values = as_array(array)
    fortran_order = values.flags.f_contiguous and not values.flags.c_contiguous
    header = as_array(_header(values, fortran_order))
    values = values.T if fortran_order else values
    return frames(
        (header, options("auto", "none", None, checksum, 1)),
        (values, options_for(values, codec, context, checksum, threads)),
    )


def _extension(name: str, size: int) -> np.dtype[Any]:
    try:
        kind = getattr(importlib.import_module("ml_dtypes"), name, None)
    except ImportError as cause:
        raise ImportError(f"the array is of {name}, which needs the package ml_dtypes") from cause
    if not (
        isinstance(kind, type) and issubclass(kind, np.generic) and np.dtype(kind).itemsize == size
    ):
        raise Error(f"the array is of an unknown type, {name}")
    return np.dtype(kind)


def _parse(file: Bytes) -> tuple[np.dtype[Any], tuple[int, ...], bool, int]:
    """The type, the shape, whether the order is Fortran's, and where the values start."""
    start = file[:12].tobytes()
    if start[:6] != _MAGIC or start[6:7] not in (b"\x01", b"\x02", b"\x03"):
        raise Error("the data is no .npy file, so it has no type and shape: use decompress")
    first = 10 if start[6] == 1 else 12
    size = int.from_bytes(start[8:first], "little")
    try:
        if size > _MAX_HEADER_LEN:
            raise ValueError("it is too long")
        text = file[first : first + size].tobytes().decode("utf-8" if start[6] == 3 else "latin-1")
        header = ast.literal_eval(text.strip())
        dtype: np.dtype[Any] = np.lib.format.descr_to_dtype(header["descr"])  # type: ignore[no-untyped-call, unused-ignore]
        shape = tuple(header["shape"])
        if not all(type(length) is int and length >= 0 for length in shape):
            raise ValueError(f"the shape is {shape}")
        fortran_order = bool(header["fortran_order"])
    except Exception as cause:
        raise Error(f"the .npy header is damaged: {cause}") from cause
    if dtype.hasobject:
        raise Error("the array holds Python objects, which are never unpickled")
    if name := text.rpartition("}")[2].partition(_EXTENSION)[2].strip():
        dtype = _extension(name, dtype.itemsize)
    return dtype, shape, fortran_order, first + size


def unpack(data: object, max_output: int | None = MAX_OUTPUT, threads: int = 1) -> Array:
    """Gives back the array of `pack`, or of a .npy file that the `tansy` command compressed.

    `max_output` is as for `decompress`, and counts the header too. Nothing is ever unpickled.
    """
    source = coded_bytes(data)
    file = np.empty(checked_len(source, max_output), np.uint8)
    _native.decompress_into(source, file, thread_count(threads))
    dtype, shape, fortran_order, start = _parse(file)
    if start + math.prod(shape) * dtype.itemsize != file.size:
        raise Error(
            f"{max(file.size - start, 0)} bytes are no array of {dtype} with the shape {shape}"
        )
    try:
        return np.ndarray(shape, dtype, file[start:].data, order="F" if fortran_order else "C")
    except (ValueError, TypeError, OverflowError) as cause:
        raise Error(f"the .npy header is damaged: {cause}") from cause
