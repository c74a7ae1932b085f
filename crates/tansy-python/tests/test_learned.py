"""Tables, the range coder, the stack and their models."""

import math
import pickle

import ml_dtypes
import numpy as np
import pytest
import tansy_ans as tansy

SCALES = np.exp(np.linspace(np.log(0.11), np.log(256), 64))
RNG = np.random.default_rng(1)
INDEXES = RNG.integers(0, 40, (4, 50, 300))
SYMBOLS = np.rint(RNG.standard_normal(INDEXES.shape) * SCALES[INDEXES])


def test_latents_of_any_type_and_layout():
    tables = tansy.Tables.gaussian(SCALES)
    data = tables.encode(SYMBOLS, INDEXES)
    mass = np.vectorize(math.erf)(np.add.outer([0.5, -0.5], SYMBOLS) / SCALES[INDEXES] / 2**0.5)
    assert len(data) < 1.005 * -np.log2((mass[0] - mass[1]) / 2).sum() / 8
    for dtype in ("i2", ">i4", "i8", "f4", "u1", "u8"):
        indexes = np.asfortranarray(INDEXES.astype(dtype))
        assert (
            tables.encode(SYMBOLS.astype(dtype.replace("u1", "i2").replace("u", "i")), indexes)
            == data
        )
        assert (tables.decode(bytearray(data), indexes) == SYMBOLS).all()
    decoder = pickle.loads(pickle.dumps(tables)).decoder(data)
    pieces = [decoder.decode(piece) for piece in np.split(INDEXES.ravel(), [0, 1, 193, 5000])]
    decoder.finish()
    assert (np.concatenate(pieces) == SYMBOLS.ravel()).all()
    assert tables.decode(tables.encode([], []), []).size == 0


def test_tables_from_every_source():
    padded = tansy.Tables.from_cdfs([[0, 9, 65536, 0], [0, 5, 60000, 65536]], [4, -1])
    assert padded == tansy.Tables.from_cdfs(
        [[0, 9, 65536, 7], [0, 5, 60000, 65536]], [4, -1], [3, 4]
    )
    pmfs = tansy.Tables.from_pmfs([[0.5, 0.5], np.array([1, 0, 3], np.float16)])
    for tables in (padded, pmfs, tansy.Tables.laplace([1, 2]), tansy.Tables.logistic([1, 2])):
        assert len(tables) == 2 and tansy.Tables.from_bytes(tables.to_bytes()) == tables
        symbols = [0, 1, -(2**31), 2**31 - 1]
        assert tables.decode(tables.encode(symbols, [0, 1, 0, 1]), [0, 1, 0, 1]).tolist() == symbols


@pytest.mark.parametrize(
    ("symbols", "indexes", "message"),
    [
        ([0, 2**31], [0, 0], "position 1"),
        (np.array([0, 2**63], np.uint64), [0, 0], "position 1"),
        (np.array([0, 2**31], np.float32), [0, 0], "position 1"),
        ([0, 0.5], [0, 0], "position 1"),
        ([0, np.nan], [0, 0], "position 1"),
        ([0, 0], [0, 64], "position 1"),
        ([0, 0], [0, 2**32], "position 1"),
        ([0, 0], [0, -1], "position 1"),
        ([0, 0], [0], "1 indexes for 2 symbols"),
        (np.zeros((2, 3)), np.zeros((3, 2)), "shape"),
    ],
)
def test_what_does_not_fit_is_named(symbols, indexes, message):
    with pytest.raises(tansy.Error, match=message):
        tansy.Tables.gaussian(SCALES).encode(symbols, indexes)


def models(count):
    means, rows = RNG.normal(0, 9, count), RNG.random((count, 30)) ** 9
    parts = [
        kind(means, 2.5, low=-50, high=50)
        for kind in (tansy.Gaussian, tansy.Laplace, tansy.Logistic)
    ]
    yield from parts
    yield tansy.Mixture(RNG.random((count, 3)), parts)
    yield tansy.Gaussian(0, 3, -50, 50)
    for dtype in ("f8", "f4", ">f4", "f2", ml_dtypes.bfloat16):
        yield tansy.Categorical((rows + 0.01).astype(dtype))
    yield tansy.Categorical([0, 5] * 15)


def test_both_coders_with_every_model():
    symbols = RNG.integers(0, 30, 2000)
    every = list(models(symbols.size))
    encoder, stack = tansy.RangeEncoder(), tansy.Stack()
    for model in every:
        encoder.encode(symbols, model)
        stack.push(symbols, model)
    data, stack = encoder.finish(), pickle.loads(pickle.dumps(stack))
    decoder = tansy.RangeDecoder(data + b"more")
    for first, last in zip(every, reversed(every), strict=True):
        assert (decoder.decode(first, symbols.size) == symbols).all()
        assert (stack.pop(last, symbols.size) == symbols).all()
    assert decoder.finish() == len(data) and stack.is_empty()


def test_one_call_or_many_give_the_same_bytes_near_the_entropy():
    row = np.array([0.5, 0.25, 0, 0.125, 0.125], np.float32)
    tokens = RNG.choice(5, 3000, p=row)
    whole, rows, each = tansy.RangeEncoder(), tansy.RangeEncoder(), tansy.RangeEncoder()
    whole.encode(tokens, tansy.Categorical(row))
    rows.encode(tokens, tansy.Categorical(np.tile(row, (3000, 1))))
    for token in tokens:
        each.encode(token, tansy.Categorical(row))
    data = whole.finish()
    assert (
        data == rows.finish() == each.finish() and len(data) < -np.log2(row[tokens]).sum() / 8 + 3
    )
    first = tansy.RangeDecoder(data).decode(tansy.Categorical(row))
    assert type(first) is int and first == tokens[0]


@pytest.mark.parametrize(
    ("symbols", "model", "message"),
    [
        ([1, 2], tansy.Categorical([1, 1]), "symbol 2 at position 1"),
        ([1, -1], tansy.Categorical([1, 1]), "symbol -1 at position 1"),
        ([1, 1], tansy.Categorical([[1, 1], [1, np.nan]]), "position 1.*index 1"),
        ([1, 1], tansy.Gaussian(0, [1, 0], -9, 9), "position 1.*scale"),
        ([1, 1], tansy.Gaussian(0, [1, 1, 1], -9, 9), "shape"),
        ([1], tansy.Categorical([]), "no symbol"),
    ],
)
def test_a_failed_call_leaves_its_coder_as_it_was(symbols, model, message):
    good, encoder, stack = tansy.Laplace(0, 1, -9, 9), tansy.RangeEncoder(), tansy.Stack()
    for add in (encoder.encode, stack.push):
        add([3, 4, 5] * 9, good)
        with pytest.raises(tansy.Error, match=message):
            add(symbols, model)
    for take in (tansy.RangeDecoder(encoder.finish()).decode, stack.pop):
        for bad, count in [(tansy.Gaussian(0, [1, 1, -1], -9, 9), None), (good, 999)]:
            with pytest.raises(tansy.Error):
                take(bad, count)
        assert take(good, 27).tolist() == [3, 4, 5] * 9
