"""The codec `tansy` for stores of Zarr's format 3. It needs the package zarr, 3.1 or later.

Zarr finds it through an entry point, so a reader needs no import.
"""

import asyncio
import math
from dataclasses import asdict, dataclass
from typing import Any

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer
from zarr.core.common import JSON, parse_named_configuration

from ._arrays import Array
from ._chunks import ChunkCodec

__all__ = ["Tansy"]


def _plain_len(spec: ArraySpec) -> int | None:
    """The bytes in a chunk's values, unless their length varies, as that of strings does."""
    dtype = spec.dtype.to_native_dtype()
    return None if dtype.hasobject else math.prod(spec.shape) * int(dtype.itemsize)


def _values(chunk: Buffer, spec: ArraySpec) -> Array:
    """The array that Zarr has flattened. A wrong guess only costs size: the bytes are the same."""
    raw = chunk.as_numpy_array()
    if raw.size != _plain_len(spec) or raw.size == 0:
        return raw
    dtype = spec.dtype.to_native_dtype()
    # Unless told otherwise, Zarr stores even a big-endian array with its low bytes first.
    return raw.view(dtype.newbyteorder("<") if dtype.str[0] == ">" else dtype).reshape(spec.shape)


@dataclass(frozen=True)
class Tansy(ChunkCodec, BytesBytesCodec):
    """A compressor that codes each chunk as `compress` does, and with the same options.

    Zarr tells it each chunk's type and shape. They also bound what a chunk may decode to: twice its
    size and 64 KiB. `max_output` is the bound for values that have no fixed size, such as strings.

    >>> import zarr
    >>> array = zarr.create_array({}, shape=(3,), dtype="int16", compressors=Tansy())
    >>> array[:] = [3, 1, 4]
    >>> array[:]
    array([3, 1, 4], dtype=int16)
    """

    is_fixed_size = False

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> "Tansy":
        _, configuration = parse_named_configuration(data, "tansy", require_configuration=False)
        settings: dict[str, Any] = configuration or {}
        return cls(**settings)

    def to_dict(self) -> dict[str, JSON]:
        return {"name": "tansy", "configuration": asdict(self)}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("a frame's size depends on the data")

    def _encode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        frame = self._compress(_values(chunk_data, chunk_spec), _plain_len(chunk_spec))
        return chunk_spec.prototype.buffer.from_bytes(frame)

    def _decode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        chunk = self._decompress(chunk_data.as_numpy_array(), _plain_len(chunk_spec))
        return chunk_spec.prototype.buffer.from_bytes(chunk.data)

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)
