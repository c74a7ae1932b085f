"""The codec `tansy` for numcodecs, and so for stores of Zarr's format 2.

numcodecs finds it through an entry point, so a reader needs no import.
"""

from dataclasses import dataclass

import numpy as np
from numcodecs.abc import Codec

from ._arrays import Array, as_array
from ._chunks import ChunkCodec
from ._frames import decompress

__all__ = ["Tansy"]


def _in_memory_order(buffer: object) -> Array:
    """numcodecs takes the bytes of a Fortran array as they lie, which is its transpose in C order."""
    array = as_array(buffer)
    return array.T if array.flags.fnc else array


@dataclass(frozen=True)
class Tansy(ChunkCodec, Codec):  # type: ignore[misc]
    """Codes each chunk as `compress` does, by its type and shape, and with the same options.

    numcodecs does not say how large a chunk should be, so `max_output` bounds it, both ways.

    >>> import numcodecs
    >>> codec = numcodecs.get_codec({"id": "tansy"})
    >>> codec.decode(codec.encode(np.array([3, 1, 4], np.int16)), out=np.empty(3, np.int16))
    array([3, 1, 4], dtype=int16)
    """

    codec_id = "tansy"

    def encode(self, buf: object) -> bytes:
        """One frame, of an array or any other buffer."""
        return self._compress(_in_memory_order(buf))

    def decode(self, buf: object, out: object = None) -> object:
        """An array of bytes, or `out`, which must have exactly the right size."""
        if out is None:
            return self._decompress(buf)
        target = out if isinstance(out, np.ndarray) else memoryview(out)  # type: ignore[arg-type]
        decompress(buf, out=_in_memory_order(target))
        return out
