"""The stopwatch: contenders take turns in one process, and the best time of each counts."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any


@dataclass
class Contender:
    encode: Callable[[], Any]
    decode: Callable[[Any], Any]
    size: int = 0
    encode_time: float = math.inf
    decode_time: float = math.inf


def race(contenders: list[Contender], is_right: Callable[[Any], bool], rounds: int) -> None:
    """Every round trip is checked, off the clock."""
    for _ in range(rounds):
        for one in contenders:
            start = time.perf_counter()
            coded = one.encode()
            middle = time.perf_counter()
            decoded = one.decode(coded)
            end = time.perf_counter()
            if not is_right(decoded):
                raise AssertionError("a round trip failed")
            one.size = memoryview(coded).nbytes
            one.encode_time = min(one.encode_time, middle - start)
            one.decode_time = min(one.decode_time, end - middle)


def ratios(ours: Contender, peer: Contender) -> list[float]:
    """Our size, encoding speed and decoding speed, each divided by the peer's."""
    return [
        ours.size / peer.size,
        peer.encode_time / ours.encode_time,
        peer.decode_time / ours.decode_time,
    ]


def show(title: str, columns: Iterable[str], rows: dict[str, list[float]]) -> None:
    """Prints a table, and the geometric mean of each column."""
    means = [math.prod(column) ** (1 / len(rows)) for column in zip(*rows.values(), strict=True)]
    print(f"\n{title}\n{'':24}" + "".join(f"{column:>14}" for column in columns))
    for name, row in {**rows, "geometric mean": means}.items():
        print(f"{name:24}" + "".join(f"{cell:14.{0 if cell > 99 else 3}f}" for cell in row))
