"""Frames as files."""

import builtins
import io
import operator
import os
from typing import IO, Any, cast

import numpy as np

from . import _native
from ._arrays import as_array, raw_bytes
from ._frames import options

_READ_LEN = 1 << 20


class _Reader(io.RawIOBase):
    def __init__(self, file: IO[bytes], owns_file: bool, max_output: int | None) -> None:
        self._file, self._owns_file, self._position = file, owns_file, 0
        self._seekable = hasattr(file, "seekable") and file.seekable()
        self._native = _native.FileReader(file, self._seekable, max_output)

    @property
    def name(self) -> object:
        return self._file.name

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._seekable

    def readinto(self, buffer: Any) -> int:
        size = self._native.readinto(np.frombuffer(buffer, np.uint8))
        self._position += size
        return size

    def readall(self) -> bytes:
        sink, piece = io.BytesIO(), memoryview(bytearray(_READ_LEN))
        while size := self.readinto(piece):
            sink.write(piece[:size])
        return sink.getvalue()

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence not in (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END):
            raise ValueError(f"invalid whence: {whence}")
        position = operator.index(offset) + (self._position if whence == os.SEEK_CUR else 0)
        if whence == os.SEEK_END:
            position += self._native.seek(None)
        self._position = self._native.seek(position if position >= 0 else self._position)
        if position < 0:
            raise ValueError("cannot seek before the start")
        return position

    def close(self) -> None:
        super().close()
        if self._owns_file:
            self._file.close()


class _Writer(io.BufferedIOBase):
    def __init__(self, file: IO[bytes], owns_file: bool, settings: _native.Options) -> None:
        self._file, self._owns_file, self._position = file, owns_file, 0
        self._native: _native.FileWriter | None = _native.FileWriter(file, settings)

    @property
    def name(self) -> object:
        return self._file.name

    def writable(self) -> bool:
        return True

    def write(self, buffer: Any) -> int:
        if self._native is None:
            raise ValueError("write to a closed file")
        data = raw_bytes(as_array(buffer if hasattr(buffer, "shape") else memoryview(buffer)))
        self._native.write(data)
        self._position += data.size
        return data.size

    def tell(self) -> int:
        return self._position

    def flush(self) -> None:
        super().flush()
        if self._native is not None:
            self._native.flush()

    def close(self) -> None:
        native, self._native = self._native, None
        try:
            if native is not None:
                native.finish()
        finally:
            super().close()
            if self._owns_file:
                self._file.close()


def open(
    file: str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes],
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    codec: str = "auto",
    context: str = "auto",
    checksum: bool = True,
    threads: int = 1,
    max_output: int | None = None,
) -> IO[Any]:
    """Opens a path or a binary file object, as `gzip.open` does.

    `mode` is `r`, `w`, `x` or `a`, with `b` or `t`. A reader seeks if its file does, and decodes
    only the blocks that it needs; it goes no further than `max_output`. A writer takes the options
    of `compress`. Its `flush` makes all that was written readable, and `close` ends the frame.

    >>> file = io.BytesIO()
    >>> with open(file, "wt") as text:
    ...     text.write("one, two")
    8
    >>> with open(io.BytesIO(file.getvalue())) as data:
    ...     data.seek(5), data.read()
    (5, b'two')
    """
    is_text = "t" in mode
    action = mode.replace("t" if is_text else "b", "", 1)
    if action not in ("r", "w", "x", "a"):
        raise ValueError(f"invalid mode {mode!r}: expected r, w, x or a, with b or t")
    if not is_text and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    # Every argument is checked before a file is truncated.
    settings = options(codec, context, None, checksum, threads)
    if is_text:
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)

    if isinstance(file, str | bytes | os.PathLike):
        inner, owns_file = cast(IO[bytes], builtins.open(file, action + "b")), True  # noqa: SIM115
    elif hasattr(file, "read" if action == "r" else "write"):
        inner, owns_file = file, False
    else:
        raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")
    if action == "r":
        binary = cast(IO[bytes], io.BufferedReader(_Reader(inner, owns_file, max_output)))
    else:
        binary = cast(IO[bytes], _Writer(inner, owns_file, settings))
    return io.TextIOWrapper(binary, encoding, errors, newline) if is_text else binary
