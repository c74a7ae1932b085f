"""Latents beside CompressAI's coder, and tokens beside constriction's lazy model."""

from typing import Any

import constriction
import numpy as np
import tansy_ans as tansy
from inputs import SCALES, Arrays
from numpy.typing import NDArray
from race import Contender, race, ratios, show
from real_compressai import ans, gaussian_tables

VOCABULARY = 50_257


def _latents(symbols: NDArray[Any], indexes: NDArray[Any], rounds: int) -> list[float]:
    tables, theirs = tansy.Tables.gaussian(SCALES), gaussian_tables()
    symbol_list, index_list = symbols.tolist(), indexes.tolist()
    ours = Contender(
        lambda: tables.encode(symbols, indexes), lambda data: tables.decode(data, indexes)
    )
    peer = Contender(
        lambda: ans.RansEncoder().encode_with_indexes(symbol_list, index_list, *theirs),
        lambda data: ans.RansDecoder().decode_with_indexes(data, index_list, *theirs),
    )
    race([ours, peer], lambda decoded: np.array_equal(decoded, symbols), rounds)
    return [
        symbols.size / 1e6 / ours.encode_time,
        symbols.size / 1e6 / ours.decode_time,
        *ratios(ours, peer),
    ]


def latents(arrays: Arrays, rounds: int) -> None:
    rows = {name: _latents(array[0], array[1], rounds) for name, array in arrays.items()}
    columns = ["encode M/s", "decode M/s", "size x", "encode x", "decode x"]
    show("Latents, beside CompressAI with its lists ready made", columns, rows)


def _tokens(calls: list[tuple[Any, NDArray[np.float32]]], rounds: int) -> list[float]:
    """Each call has one token and its row, or several of both."""
    queue, model = constriction.stream.queue, constriction.stream.model.Categorical
    family = model(perfect=False, lazy=True)

    def our_encode() -> bytes:
        encoder = tansy.RangeEncoder()
        for tokens, rows in calls:
            encoder.encode(tokens, tansy.Categorical(rows))
        return encoder.finish()

    def our_decode(data: bytes) -> list[Any]:
        decoder = tansy.RangeDecoder(data)
        return [decoder.decode(tansy.Categorical(rows)) for _, rows in calls]

    def theirs(rows: NDArray[np.float32]) -> tuple[Any, ...]:
        return (model(rows, perfect=False, lazy=True),) if rows.ndim == 1 else (family, rows)

    def peer_encode() -> Any:
        encoder = queue.RangeEncoder()
        for tokens, rows in calls:
            encoder.encode(tokens, *theirs(rows))
        return encoder.get_compressed()

    def peer_decode(data: Any) -> list[Any]:
        decoder = queue.RangeDecoder(data)
        return [decoder.decode(*theirs(rows)) for _, rows in calls]

    ours, peer = Contender(our_encode, our_decode), Contender(peer_encode, peer_decode)
    expected = np.array([tokens for tokens, _ in calls])
    race([ours, peer], lambda decoded: np.array_equal(decoded, expected), rounds)
    each = [1e6 * seconds / expected.size for seconds in (ours.encode_time, ours.decode_time)]
    return [*each, *ratios(ours, peer)]


def tokens(rounds: int) -> None:
    rng = np.random.default_rng(1)
    rows = np.exp(3 * rng.standard_normal((256, VOCABULARY), np.float32))
    rows /= rows.sum(1, keepdims=True)
    drawn = np.array(
        [np.searchsorted(row.cumsum(), 0.999 * rng.random()) for row in rows], np.int32
    )
    each = list(zip(drawn.tolist(), rows, strict=True))
    cases = {
        # A model has just written its row, so that is in the cache.
        "each row in the cache": each[:2] * 128,
        "each row from memory": each,
        "one array of 256 rows": [(drawn, rows)],
    }
    columns = ["encode us", "decode us", "size x", "encode x", "decode x"]
    show(
        "Tokens, beside constriction's lazy model",
        columns,
        {name: _tokens(calls, rounds) for name, calls in cases.items()},
    )
