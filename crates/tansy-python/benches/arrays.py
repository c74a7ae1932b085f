"""Arrays, weights and sparse data, beside the packages of pcodec and zstd."""

from typing import Any

import numpy as np
import tansy_ans as tansy
import zstandard
from inputs import Arrays
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone
from race import Contender, race, ratios, show


def _race(array: NDArray[Any], rounds: int) -> list[Contender]:
    """Tansy when told and with bare bytes, pcodec and zstd. Each decodes to memory of its own."""
    flat, raw = array.reshape(-1), array.tobytes()
    flat = flat.view(np.uint16) if flat.dtype.name == "bfloat16" else flat
    contenders = [
        Contender(
            lambda: tansy.compress(array),
            lambda data: tansy.decompress(data, out=np.empty_like(flat)),
        ),
        Contender(lambda: tansy.compress(raw), tansy.decompress),
        Contender(
            lambda: standalone.simple_compress(flat, ChunkConfig(enable_8_bit=True)),
            standalone.simple_decompress,
        ),
        Contender(lambda: zstandard.compress(raw, 1), zstandard.decompress),
    ]
    race(contenders, lambda decoded: memoryview(decoded).tobytes() == raw, rounds)
    return contenders


def dense(title: str, arrays: Arrays, rounds: int) -> None:
    rows = {}
    for name, array in arrays.items():
        told, bare, pco, _ = _race(array, rounds)
        speeds = [array.nbytes / 1e6 / seconds for seconds in (told.encode_time, told.decode_time)]
        rows[name] = [
            *speeds,
            *ratios(told, pco),
            pco.decode_time / bare.decode_time,
            bare.size / told.size,
        ]
    columns = [
        "encode MB/s",
        "decode MB/s",
        "size x",
        "encode x",
        "decode x",
        "to bytes x",
        "bare / told",
    ]
    show(f"{title}, beside pcodec", columns, rows)


def sparse(arrays: Arrays) -> None:
    rows = {}
    for name, array in arrays.items():
        _, bare, pco, zstd = _race(array, 1)
        rows[name] = [bare.size, pco.size, zstd.size, bare.size / min(pco.size, zstd.size)]
    show("Sparse data as bare bytes", ["tansy", "pcodec", "zstd -1", "size x"], rows)
