"""Packs a safetensors checkpoint and restores the same file, beside zstd and ZipNN.

    pip install huggingface_hub zstandard zipnn
    python checkpoint.py [FILE]

Without a file it takes DistilGPT2's. ZipNN is told that the values are float32; Tansy guesses.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tansy_ans as tansy
import zstandard
from huggingface_hub import hf_hub_download
from zipnn import ZipNN


def measure(
    name: str, file: bytes, pack: Callable[[Any], Any], restore: Callable[[Any], Any]
) -> None:
    speeds = [0.0, 0.0]
    for _ in range(3):
        # ZipNN changes its input, so each gets a copy.
        copy = bytearray(file)
        start = time.perf_counter()
        packed = pack(copy)
        middle = time.perf_counter()
        restored = restore(packed)
        times = (middle - start, time.perf_counter() - middle)
        if bytes(restored) != file:
            raise SystemExit(f"{name} did not restore the file")
        speeds = [
            max(best, len(file) / 1e6 / took) for best, took in zip(speeds, times, strict=True)
        ]
    print(f"{name:8} {len(packed):12,} bytes, {speeds[0]:5.0f} and {speeds[1]:5.0f} MB/s")


def main(path: Path) -> None:
    file = path.read_bytes()
    print(f"{'file':8} {len(file):12,} bytes")
    measure(
        "tansy", file, tansy.compress, lambda data: tansy.decompress(data, max_output=len(file))
    )
    measure("zstd -3", file, zstandard.compress, zstandard.decompress)

    # ZipNN needs its values aligned, so it gets the header apart.
    header = file[: 8 + int.from_bytes(file[:8], "little")]
    zipnn = ZipNN(input_format="byte", bytearray_dtype="float32", threads=1)
    measure("ZipNN", file[len(header) :], zipnn.compress, zipnn.decompress)
    print(f"ZipNN's size leaves out the header of {len(header):,} bytes.")


if __name__ == "__main__":
    given = sys.argv[1] if len(sys.argv) > 1 else None
    main(Path(given or hf_hub_download("distilbert/distilgpt2", "model.safetensors")))
