"""The drop-in coder, beside CompressAI's own."""

import ast
import copy
import sys
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from real_compressai import SCALES, ans, gaussian_tables
from tansy_ans import Error
from tansy_ans.compressai import BufferedRansEncoder, RansDecoder, RansEncoder, install

TABLES = gaussian_tables()
# A short call reads large tables in place, and a long one converts them.
SHORT, LONG = 192, 5000
both_lengths = pytest.mark.parametrize("count", [SHORT, LONG])


def latents(count, seed=0):
    """Symbols and indexes. One symbol in 20 lies at any distance that an escape can hold."""
    rng = np.random.default_rng(seed)
    indexes = rng.integers(0, len(SCALES), count)
    far = rng.choice([-1, 1], count) * 2 ** rng.uniform(0, 27, count)
    symbols = np.where(np.arange(count) % 20 == 19, far, rng.normal(0, SCALES[indexes]))
    return np.rint(symbols).astype(int).tolist(), indexes.tolist()


def real_stream(symbols, indexes, tables=TABLES):
    return ans.RansEncoder().encode_with_indexes(symbols, indexes, *tables)


def beside_the_usual(row, size, offset):
    """The usual tables, with another in place of the first."""
    cdfs, sizes, offsets = TABLES
    return (
        [row + [0] * (max(sizes) - len(row)), *cdfs[1:]],
        [size, *sizes[1:]],
        [offset, *offsets[1:]],
    )


def started(data):
    decoder = RansDecoder()
    decoder.set_stream(data)
    return decoder


@pytest.mark.parametrize("count", [16, SHORT, 4095, 4096, 100_000])
def test_same_bytes_and_lists(count):
    symbols, indexes = latents(count, seed=count)
    data = real_stream(symbols, indexes)
    assert RansEncoder().encode_with_indexes(symbols, indexes, *TABLES) == data
    decoded = RansDecoder().decode_with_indexes(data, indexes, *TABLES)
    assert decoded == symbols
    assert {type(symbol) for symbol in decoded} == {int}


@pytest.mark.parametrize("count", range(4))
def test_its_decoder_reads_what_its_encoder_cannot_write(count):
    symbols, indexes = latents(count)
    data = RansEncoder().encode_with_indexes(symbols, indexes, *TABLES)
    for decoder in ans.RansDecoder(), RansDecoder():
        assert decoder.decode_with_indexes(data, indexes, *TABLES) == symbols


def test_pieces_and_reuse():
    ours, theirs, decoder = BufferedRansEncoder(), ans.BufferedRansEncoder(), RansDecoder()
    for seed in range(2):
        pieces = [latents(count, seed) for count in (SHORT, 0, 1, LONG, 7)]
        for piece in pieces:
            assert ours.encode_with_indexes(*piece, *TABLES) is None
            theirs.encode_with_indexes(*piece, *TABLES)
        data = theirs.flush()
        assert ours.flush() == data
        decoder.set_stream(data)
        for symbols, indexes in pieces:
            assert decoder.decode_stream(indexes, *TABLES) == symbols
            assert decoder.decode_with_indexes(data, pieces[0][1], *TABLES) == pieces[0][0]


@both_lengths
@pytest.mark.parametrize(
    "held",
    [
        lambda values: np.array(values, np.int32),
        lambda values: np.array(values, ">i8", order="F"),
        lambda values: np.array(values, float).repeat(2, axis=-1)[..., ::2],
        lambda values: list(np.array(values, np.int32)),
        lambda values: [*values[:9], *np.array(values[9:])],
        tuple,
    ],
)
def test_arrays(held, count):
    symbols, indexes = latents(count)
    data, tables = real_stream(symbols, indexes), [held(part) for part in TABLES]
    assert RansEncoder().encode_with_indexes(held(symbols), held(indexes), *tables) == data
    assert RansDecoder().decode_with_indexes(bytearray(data), held(indexes), *tables) == symbols


def test_keywords_shapes_and_rows_without_padding():
    symbols, indexes = latents(SHORT)
    cdfs, sizes, offsets = TABLES
    named = {
        "indexes": np.reshape(indexes, (4, -1)),
        "cdfs": [row[:size] for row, size in zip(cdfs, sizes, strict=True)],
        "cdf_sizes": sizes,
        "offsets": offsets,
    }
    data = RansEncoder().encode_with_indexes(symbols=np.reshape(symbols, (4, -1)), **named)
    assert data == real_stream(symbols, indexes)
    assert RansDecoder().decode_with_indexes(data=data, **named) == symbols
    assert started(data).decode_stream(**named) == symbols


@both_lengths
@pytest.mark.parametrize("held", [copy.deepcopy, lambda values: np.array(values, np.int32)])
def test_tables_that_change_between_calls(held, count):
    first = beside_the_usual([0, 100, 60000, 65535, 65536], 5, -1)
    second = beside_the_usual([0, 40000, 60000, 65536, 65536], 4, 0)
    symbols, indexes = [0, 1, -1, 0] * (count // 4), [0] * count
    theirs = ans.BufferedRansEncoder()
    for tables in first, second:
        theirs.encode_with_indexes(symbols, indexes, *tables)
    data = theirs.flush()

    encoder, decoder = BufferedRansEncoder(), started(data)
    cdfs, sizes, offsets = map(held, first)
    for _ in range(2):
        encoder.encode_with_indexes(symbols, indexes, cdfs, sizes, offsets)
        assert decoder.decode_stream(indexes, cdfs, sizes, offsets) == symbols
        cdfs[0][1], cdfs[0][3], sizes[0], offsets[0] = 40000, 65536, 4, 0
    assert encoder.flush() == data


@pytest.mark.parametrize("count", [0, LONG])
@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"symbols": [2**28]}, Error, r"2\^27 outside"),
        ({"symbols": [2**31]}, Error, "symbols must fit 32 bits"),
        ({"symbols": [2**64]}, Error, "symbols must fit 32 bits"),
        ({"symbols": [0.5]}, TypeError, "symbols must be integers"),
        ({"symbols": []}, Error, "indexes for"),
        ({"indexes": [2]}, Error, "out of range"),
        ({"indexes": [-1]}, Error, "out of range"),
        ({"cdfs": [[0, 0, 65536]]}, Error, "must rise"),
        ({"cdfs": [[0, 2**32 + 9, 65536]]}, Error, "table 0"),
        ({"cdfs": [[0, None, 65536]]}, (Error, TypeError), "table 0"),
        ({"cdfs": [0, 60000, 65536]}, Error, "two dimensions"),
        ({"cdfs": np.zeros(3)}, Error, "two dimensions"),
        ({"cdfs": np.zeros((1, 0))}, Error, "a size from 2"),
        ({"cdf_sizes": [4]}, Error, "a size from 2"),
        ({"cdf_sizes": [-1]}, Error, "a size from 2"),
        ({"cdf_sizes": [3, 3]}, Error, "3 sizes for 2 tables"),
        ({"offsets": []}, Error, "1 offsets for 2 tables"),
    ],
)
def test_a_bad_call_is_named_and_adds_nothing(change, kind, message, count):
    call = {"cdfs": [[0, 60000, 65536]], "cdf_sizes": [3], "offsets": [0]} | change
    if isinstance(call["cdfs"], list):  # an unused table, so that a short call reads in place
        for name, part in zip(["cdfs", "cdf_sizes", "offsets"], TABLES, strict=True):
            call[name] = [*call[name], part[-1]]
    for name in "symbols", "indexes":
        call[name] = [0] * count + change.get(name, [0])
    encoder = BufferedRansEncoder()
    encoder.encode_with_indexes(*latents(SHORT), *TABLES)
    with pytest.raises(kind, match=message):
        encoder.encode_with_indexes(**call)
    assert encoder.flush() == real_stream(*latents(SHORT))


@both_lengths
def test_bad_streams(count):
    symbols, indexes = latents(count)
    data = real_stream(symbols, indexes)
    with pytest.raises(Error, match="set_stream"):
        RansDecoder().decode_stream(indexes, *TABLES)
    for cut in b"", data[:7], data[:-4]:
        with pytest.raises(Error, match="cut short"):
            RansDecoder().decode_with_indexes(cut, indexes, *TABLES)
    decoder = started(data)
    with pytest.raises(Error, match="out of range"):
        decoder.decode_stream([*indexes, 64], *TABLES)
    assert decoder.decode_stream(indexes, *TABLES) == symbols


def test_threads_share_an_encoder_through_short_and_long_calls():
    encoder, counts = BufferedRansEncoder(), [SHORT, LONG] * 100

    def add(count):
        encoder.encode_with_indexes([3] * count, [30] * count, *TABLES)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, counts))
    assert encoder.flush() == real_stream([3] * sum(counts), [30] * sum(counts))


def test_install(monkeypatch):
    package = sys.modules["compressai"]

    def load(name, *wanted):
        """Runs the statements of a real module that start so. The others need PyTorch."""
        source = Path(package.__path__[0], name.replace(".", "/") + ".py").read_text("utf-8")
        lines = [ast.unparse(statement) for statement in ast.parse(source).body]
        module = types.ModuleType(f"compressai.{name}")
        exec("\n".join(line for line in lines if line.startswith(wanted)), vars(module))  # noqa: S102
        monkeypatch.setitem(sys.modules, module.__name__, module)
        return module

    for name in "BufferedRansEncoder", "RansDecoder", "RansEncoder":
        monkeypatch.setattr(ans, name, getattr(ans, name))  # to be restored
    monkeypatch.setattr(package, "available_entropy_coders", lambda: ["ans"], raising=False)
    holder = load("entropy_models.entropy_models", "class _EntropyCoder")._EntropyCoder
    early_module, early_coder = load("models.google", "from compressai.ans"), holder("ans")
    symbols, indexes = latents(SHORT)
    data = early_coder.encode_with_indexes(symbols, indexes, *TABLES)
    assert early_module.RansDecoder is not RansDecoder

    install()
    install()
    for module in ans, early_module, load("latent_codecs.rasterscan", "from compressai.ans"):
        assert module.BufferedRansEncoder is BufferedRansEncoder
        assert module.RansDecoder is RansDecoder
    for coder in early_coder, holder("ans"):
        assert (type(coder._encoder), type(coder._decoder)) == (RansEncoder, RansDecoder)
        assert coder.encode_with_indexes(symbols, indexes, *TABLES) == data
        assert coder.decode_with_indexes(data, indexes, *TABLES) == symbols
