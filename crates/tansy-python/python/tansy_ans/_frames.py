"""Buffers to frames, and back."""

import functools
import io
import operator
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numpy as np

from . import _native
from ._arrays import Array, Bytes, as_array, coded_bytes, extension_name, raw_bytes
from ._native import Error

Out = TypeVar("Out")


class _Default(int):
    """A limit that the caller did not choose."""


MAX_OUTPUT: int = _Default(2**30)


def thread_count(threads: int) -> int:
    if operator.index(threads) < 0:
        raise ValueError(f"threads must be 0, for one on each core, or more, not {threads}")
    return min(threads, 256)


def _numbers(dtype: np.dtype[Any], shape: tuple[int, ...]) -> tuple[str, tuple[int, ...]] | None:
    """Tansy's name for a type, and the shape in values of it. None leaves them to be guessed."""
    if extension_name(dtype) == "bfloat16":
        return "bf16", shape
    if dtype.str[0] == ">" or (dtype.itemsize == 1 and len(shape) < 2):
        return None
    kind, bits = {"b": "u", "m": "i", "M": "i"}.get(dtype.kind, dtype.kind), 8 * dtype.itemsize
    if kind == "c":
        kind, bits, shape = "f", bits // 2, (*shape, 2)
    return (
        (f"{kind}{bits}", shape) if kind in "uif" and 8 + 8 * (kind == "f") <= bits <= 64 else None
    )


@functools.lru_cache(256)
def options(
    codec: str, context: str, shape: tuple[int, ...] | None, checksum: bool, threads: int
) -> _native.Options:
    return _native.Options(codec, context, shape, bool(checksum), thread_count(threads))


def options_for(
    array: Array, codec: str, context: str, checksum: bool, threads: int
) -> _native.Options:
    """The context `auto` takes the array's type and shape."""
    if context == "auto" and (numbers := _numbers(array.dtype, array.shape)):
        return options(codec, f"numbers:{numbers[0]}", numbers[1], checksum, threads)
    return options(codec, context, None, checksum, threads)


def written(room: int, write: Callable[[Bytes], int]) -> bytes:
    """What `write` puts at the start of `room` bytes. It returns their number."""
    # A BytesIO lends out the memory of a bytes object, and later hands that over without a copy.
    sink = io.BytesIO(bytes(room))
    sink.truncate(write(np.frombuffer(sink.getbuffer(), np.uint8)))
    return sink.getvalue()


def frames(*parts: tuple[Array, _native.Options]) -> bytes:
    """A frame for each array, one after another."""

    def write(out: Bytes) -> int:
        end = 0
        for array, settings in parts:
            end += _native.compress_into(raw_bytes(array), out[end:], settings)
        return end

    return written(sum(_native.compress_bound(array.nbytes) for array, _ in parts), write)


def compress(
    buffer: object,
    codec: str = "auto",
    context: str = "auto",
    checksum: bool = True,
    threads: int = 1,
) -> bytes:
    """Compresses the bytes of a buffer, array, CPU tensor or list into one frame.

    The frame holds `array.tobytes()` and no more. `pack` also keeps the type and the shape.

    - `codec`: `auto`, `rans` or `tans`; or `adaptive` or `bits`, which learn as they go.
    - `context`: `auto` takes an array's type and shape, and guesses them for bare bytes. The
      others are `none`, which is the fastest, `order1`, `stride:N` and `numbers:TYPE[:INNER]`.
    - `checksum`: without one, damage can decode to wrong bytes.
    - `threads`: 0 means one for each core. The frame does not depend on it.

    >>> times = np.arange(1_700_000_000, 1_700_600_000, 60)
    >>> data = compress(times)
    >>> len(data) < 50, decompress(data) == times.tobytes()
    (True, True)
    """
    array = as_array(buffer)
    return frames((array, options_for(array, codec, context, checksum, threads)))


def checked_len(data: Bytes, max_output: int | None) -> int:
    """What the frames decode to, from their headers."""
    size = _native.decompressed_len(data)
    if max_output is not None and size > max_output:
        raise Error(
            f"the output of {size} bytes would exceed the limit of {max_output}: see max_output"
        )
    return size


@overload
def decompress(
    data: object, max_output: int | None = ..., threads: int = ..., *, out: None = ...
) -> bytes: ...
@overload
def decompress(
    data: object, max_output: int | None = ..., threads: int = ..., *, out: Out
) -> Out: ...
def decompress(
    data: object, max_output: int | None = MAX_OUTPUT, threads: int = 1, *, out: object = None
) -> object:
    """Decompresses one frame, or several in a row, to bytes or into `out`.

    `max_output` guards against untrusted data, before anything is allocated. It is 1 GiB, or the
    size of `out`, unless you give another; None lifts it. `out` is a writable array, tensor or
    buffer of exactly the right size, and is returned. After an error it may hold anything.

    >>> data = compress(np.array([3, 1, 4], np.int16))
    >>> decompress(data, out=np.empty(3, np.int16))
    array([3, 1, 4], dtype=int16)
    """
    source, threads = coded_bytes(data), thread_count(threads)
    size = checked_len(source, None if out is not None and max_output is MAX_OUTPUT else max_output)

    def write(target: Bytes) -> int:
        _native.decompress_into(source, target, threads)
        return size

    if out is None:
        return written(size, write)
    is_array = isinstance(out, np.ndarray) or hasattr(out, "detach")
    array = as_array(out if is_array else memoryview(out))  # type: ignore[arg-type]
    if not array.flags.writeable:
        raise TypeError("out is read-only")
    if array.nbytes != size:
        raise Error(f"the data holds {size} bytes, and out has {array.nbytes}")
    if array.flags.c_contiguous and not np.may_share_memory(array, source):
        write(raw_bytes(array))
    else:
        spare = np.empty(array.shape, array.dtype)
        write(raw_bytes(spare))
        array[...] = spare
    return out
