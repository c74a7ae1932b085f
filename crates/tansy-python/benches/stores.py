"""Tansy, Blosc2 and pcodec as the compressor of the same Zarr 3 store, which is in memory."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import blosc2
import numpy as np
import zarr
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone
from race import Contender, race, ratios, show
from tansy_ans.zarr import Tansy
from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

CHUNK_LEN = 2**20


@dataclass(frozen=True)
class _Peer(BytesBytesCodec):
    """Calls a peer's own package, as Zarr's Blosc is the first one and its pcodec takes no bytes."""

    name: str
    compress: Callable[[NDArray[Any]], Any]
    decompress: Callable[[bytes], Any]
    is_fixed_size = False

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        values = chunk_data.as_numpy_array().view(chunk_spec.dtype.to_native_dtype())
        coded = await asyncio.to_thread(self.compress, values)
        return chunk_spec.prototype.buffer.from_bytes(coded)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        values = await asyncio.to_thread(self.decompress, chunk_data.to_bytes())
        return chunk_spec.prototype.buffer.from_bytes(values)


_BLOSC2 = _Peer(
    "blosc2",
    lambda values: blosc2.compress2(
        values,
        codec=blosc2.Codec.ZSTD,
        clevel=5,
        filters=[blosc2.Filter.SHUFFLE],
        typesize=values.itemsize,
        nthreads=1,
    ),
    lambda data: blosc2.decompress2(data, nthreads=1),
)
_PCODEC = _Peer(
    "pcodec",
    lambda values: standalone.simple_compress(values, ChunkConfig(enable_8_bit=True)),
    standalone.simple_decompress,
)


def _race(values: NDArray[Any], rounds: int) -> list[Contender]:
    """Chunks split the first axis evenly, into at most about `CHUNK_LEN` bytes each."""
    rows = math.ceil(len(values) / math.ceil(values.nbytes / CHUNK_LEN))
    stores: list[dict[str, Buffer]] = [{}, {}, {}]

    def contender(store: dict[str, Buffer], codec: BytesBytesCodec) -> Contender:
        chunks = (rows, *values.shape[1:])
        array = zarr.create_array(
            store, shape=values.shape, dtype=values.dtype, chunks=chunks, compressors=codec
        )

        def write() -> bytes:
            array[...] = values
            return b""

        return Contender(write, lambda _: array[...])

    contenders = list(map(contender, stores, [Tansy(), _BLOSC2, _PCODEC]))
    race(contenders, lambda decoded: decoded.tobytes() == values.tobytes(), rounds)
    for one, store in zip(contenders, stores, strict=True):
        one.size = sum(len(chunk) for key, chunk in store.items() if key != "zarr.json")
    return contenders


def main(arrays: dict[str, NDArray[Any]], quick: bool) -> None:
    """Prints the bytes in each store's chunks, and the speed of writing and reading all of it."""
    rows = {}
    # One chunk at a time, so that the speeds are those of one core.
    with zarr.config.set({"async.concurrency": 1}):
        for name, values in arrays.items():
            # Zarr has no type for bfloat16 and its like.
            is_foreign = values.dtype.type.__module__ == "ml_dtypes"
            values = np.atleast_1d(values.view(f"u{values.itemsize}") if is_foreign else values)
            ours, blosc, pco = _race(values, 1 if quick else 15)
            speeds = [values.nbytes / 1e6 / time for time in (ours.encode_time, ours.decode_time)]
            rows[name] = [ours.size, *speeds, *ratios(ours, blosc), *ratios(ours, pco)]
    columns = ["bytes", "write MB/s", "read MB/s"]
    columns += [
        f"{peer} {what} x" for peer in ("Blosc", "pco") for what in ("size", "write", "read")
    ]
    show("A Zarr 3 store, beside Blosc2 (shuffle, zstd 5) and pcodec", columns, rows)
