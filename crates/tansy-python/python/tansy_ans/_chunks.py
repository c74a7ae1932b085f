"""What the codecs for numcodecs and Zarr 3 share: each chunk is one frame."""

import operator
from dataclasses import dataclass

import numpy as np

from . import _native
from ._arrays import Array, Bytes, coded_bytes
from ._frames import compress, options
from ._native import Error

# The codecs before this one may add to a chunk: a checksum, a header, or the index of a shard.
_GROWTH = 2
_HEADERS_LEN = 2**16


@dataclass(frozen=True)
class ChunkCodec:
    """The fields are what a store records, so they keep their names and their meaning."""

    codec: str = "auto"
    context: str = "auto"
    checksum: bool = True
    max_output: int = 2**30

    def __post_init__(self) -> None:
        # A store records these as JSON, which has no place for NumPy's scalars.
        object.__setattr__(self, "checksum", bool(self.checksum))
        object.__setattr__(self, "max_output", operator.index(self.max_output))
        if self.max_output < 0:
            raise ValueError(f"max_output must be 0 or more, not {self.max_output}")
        # A wrong name must fail before the store is made.
        options(self.codec, self.context, None, self.checksum, 1)

    def _check(self, size: int, plain_len: int | None) -> None:
        """The same limit holds both ways, so that nothing is written that cannot be read."""
        if plain_len is None and size > self.max_output:
            raise Error(f"a chunk of {size} bytes exceeds the max_output of {self.max_output}")
        if plain_len is not None and size > _GROWTH * plain_len + _HEADERS_LEN:
            raise Error(f"{size} bytes are too many for a chunk whose values take {plain_len}")

    def _compress(self, chunk: Array, plain_len: int | None = None) -> bytes:
        self._check(chunk.nbytes, plain_len)
        return compress(chunk, self.codec, self.context, self.checksum)

    def _decompress(self, data: object, plain_len: int | None = None) -> Bytes:
        """`plain_len` is the size of the chunk's values, if that is known."""
        source = coded_bytes(data)
        size = _native.decompressed_len(source)
        self._check(size, plain_len)
        chunk = np.empty(size, np.uint8)
        _native.decompress_into(source, chunk, 1)
        return chunk
