"""From what people hold to the contiguous arrays of exact types that the native module takes."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Error

Array = NDArray[Any]
Bytes = NDArray[np.uint8]

# NumPy lacks bfloat16 and the 8-bit floats, so a tensor's are opaque bytes with this note.
_TORCH_TYPE = "torch_type"
_INT32 = np.iinfo(np.int32)


def as_array(values: object) -> Array:
    """A view of any array, tensor or buffer, or a copy of a list."""
    if type(values) is np.ndarray:
        array: Array = values
    elif isinstance(values, bytes):
        return np.frombuffer(values, np.uint8)
    elif isinstance(values, str):
        raise TypeError("a str has no bytes: encode it first")
    elif (torch := sys.modules.get("torch")) and isinstance(values, torch.Tensor):
        array = _from_tensor(values, torch)
    elif (masked := sys.modules.get("numpy.ma")) and isinstance(values, masked.MaskedArray):
        raise TypeError("a masked array's mask would be lost: pass its data and its mask apart")
    elif hasattr(values, "__dlpack__") and not hasattr(values, "__array__"):
        array = np.from_dlpack(values)
    else:
        array = np.asarray(values)
        if isinstance(values, list | tuple):
            _check_exact(values, array)
    if array.dtype.hasobject:
        raise TypeError(
            f"cannot code Python objects, or integers beyond 64 bits (got {type(values).__name__})"
        )
    return array


def _from_tensor(values: Any, torch: Any) -> Array:
    tensor = values.detach().resolve_conj().resolve_neg()
    name, size = str(tensor.dtype).removeprefix("torch."), tensor.element_size()
    if name.startswith(("bfloat16", "float8_")):
        opaque = np.dtype(f"V{size}", metadata={_TORCH_TYPE: name})
        array: Array = tensor.view(torch.int16 if size == 2 else torch.int8).numpy().view(opaque)
    else:
        array = tensor.numpy()
    if values.is_conj() or values.is_neg():
        array.flags.writeable = False  # It is a copy, so what was written to it would be lost.
    return array


def _check_exact(values: object, array: Array) -> None:
    """NumPy finds one type for a list of several, if need be by rounding them or printing them."""
    if array.dtype.kind in "SU":
        raise TypeError("a list must hold numbers")
    if array.dtype == np.float64 and (np.abs(array) >= 2**53).any():
        exact = np.asarray(values, object).reshape(-1)
        for position, (value, rounded) in enumerate(zip(exact, array.flat, strict=True)):
            if isinstance(value, int | np.integer) and int(value) != int(rounded):
                raise Error(
                    f"no type holds the whole list: {value} at position {position} would be rounded"
                )


def extension_name(dtype: np.dtype[Any]) -> str | None:
    """The name of a type that NumPy itself lacks, such as bfloat16."""
    if dtype.type.__module__.startswith("ml_dtypes"):
        return dtype.type.__name__
    return dtype.metadata.get(_TORCH_TYPE) if dtype.metadata else None


def raw_bytes(array: Array) -> Bytes:
    """The bytes of `array.tobytes()`, not copied if it is contiguous."""
    if array.nbytes == 0:
        return np.empty(0, np.uint8)
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


def coded_bytes(data: object) -> Bytes:
    """Compressed data, which is a buffer and never a list or a number."""
    if isinstance(data, bytes):
        return np.frombuffer(data, np.uint8)
    return raw_bytes(as_array(data if isinstance(data, np.ndarray) else memoryview(data)))  # type: ignore[arg-type]


def owned_bytes(data: object) -> bytes:
    """Compressed data that nobody can change while a decoder holds it."""
    return data if isinstance(data, bytes) else coded_bytes(data).tobytes()


def numbers(values: object, what: str) -> Array:
    """Booleans, integers or floats, in a type that NumPy can compute with."""
    array = as_array(values)
    if (name := extension_name(array.dtype)) is not None:
        if array.dtype.type is not np.void:
            return array.astype(np.float32)
        if name == "bfloat16":
            return np.asarray(array.view(np.uint16).astype(np.uint32) << 16).view(np.float32)
        return as_array(values.float())  # type: ignore[attr-defined]
    if array.dtype.kind not in "buif":
        raise TypeError(f"{what} must be real numbers, not {array.dtype}")
    return array


def contiguous(array: Array, dtype: type[np.generic]) -> Array:
    """In C order, aligned and in the machine's byte order."""
    array = np.asarray(array, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def int32s(values: object, what: str) -> NDArray[np.int32]:
    """Whole numbers of any type. One that 32 bits cannot hold is an error."""
    array = numbers(values, what)
    if array.size and not np.can_cast(array.dtype, np.int32):
        is_whole = array.dtype.kind != "f" or (array == np.rint(array)).all()
        if not (is_whole and _INT32.min <= array.min().item() and array.max().item() <= _INT32.max):
            flat = array.reshape(-1).astype(np.longdouble)
            position = int(
                np.argmin((flat == np.rint(flat)) & (flat >= _INT32.min) & (flat <= _INT32.max))
            )
            raise Error(
                f"{what} must be whole numbers that fit 32 bits,"
                f" and {array.flat[position]} at position {position} is not"
            )
    return contiguous(array, np.int32)


def floats(values: object, what: str) -> Array:
    """As float32 where that loses nothing, and otherwise as float64."""
    array = numbers(values, what)
    is_short = array.dtype.kind == "f" and array.itemsize <= 4
    return contiguous(array, np.float32 if is_short else np.float64)
