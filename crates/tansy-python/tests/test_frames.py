"""compress, decompress, pack and unpack, on all that people hold."""

import array
import contextlib
import io
import pickle
import tracemalloc

import ml_dtypes
import numpy as np
import pytest
import tansy_ans as tansy

TYPES = [
    *[
        "?",
        "i1",
        "u1",
        "<i2",
        ">i2",
        "u2",
        "i4",
        ">u4",
        "i8",
        "u8",
        "f2",
        "f4",
        ">f4",
        "f8",
        ">f8",
        "g",
        "c8",
        "c16",
        "M8[s]",
        "m8[ns]",
        "S3",
        "U2",
        "V5",
    ],
    ml_dtypes.bfloat16,
    ml_dtypes.float8_e4m3fn,
    np.dtype([("é時", "i2"), ("b", "f4", 2)], align=True),
]


def any_bits(dtype, shape):
    size = np.dtype(dtype).itemsize * int(np.prod(shape))
    bits = np.random.default_rng(1).integers(0, 256, size, np.uint8)
    return bits.view(dtype).reshape(shape)


def layouts(dtype):
    whole = any_bits(dtype, (6, 5, 8))
    unaligned = np.frombuffer(b"x" + whole.tobytes(), dtype, offset=1)
    yield from (whole, whole.T, whole[::2, ::-1, 1], whole[:0], whole[:, :0].T, whole[1, 1, 1, ...])
    yield from (unaligned, np.broadcast_to(whole[0, 0], (3, 8)), whole.reshape(2, 3, 5, 2, 2, 2))


@pytest.mark.parametrize("dtype", TYPES, ids=str)
def test_every_type_and_layout_comes_back(dtype):
    for values in layouts(dtype):
        back = tansy.unpack(tansy.pack(values))
        assert (back.dtype, back.shape, back.flags.writeable) == (values.dtype, values.shape, True)
        raw = np.frombuffer(tansy.decompress(tansy.compress(values)), dtype).reshape(values.shape)
        for copy in (back, raw):
            # A copy need not keep the padding between fields.
            for field in values.dtype.names or [...]:
                assert copy[field].tobytes() == values[field].tobytes()


def test_buffers_and_lists():
    data = b"abracadabra" * 99
    for buffer in (data, bytearray(data), memoryview(data), memoryview(data)[::2], b""):
        frame = tansy.compress(buffer)
        for held in (frame, bytearray(frame), memoryview(frame), np.frombuffer(frame, np.uint8)):
            assert tansy.decompress(held) == bytes(buffer)
    numbers = array.array("d", range(999))
    assert tansy.compress(numbers) == tansy.compress(np.arange(999.0))
    assert tansy.unpack(tansy.pack([[1, 2], [3, 2**62]])).tolist() == [[1, 2], [3, 2**62]]


@pytest.mark.parametrize("bad", ["text", None, {}, [2**64], np.array([{}]), np.ma.array([1])])
def test_what_is_no_numbers_is_refused(bad):
    for call in (tansy.compress, tansy.pack):
        with pytest.raises(TypeError):
            call(bad)


def test_a_list_that_no_type_holds_exactly_is_refused():
    for bad in ([2**63 + 1, -1], [2**53 + 1, 0.5], [1, "a"]):
        with pytest.raises((tansy.Error, TypeError)):
            tansy.pack(bad)


def test_type_and_shape_guide_it():
    rng = np.random.default_rng(2)
    grid = rng.integers(-1, 2, (300, 400)).cumsum(0).cumsum(1).astype(np.int32)
    assert tansy.compress(grid) == tansy.compress(grid.tobytes(), context="numbers:i32:400")
    for values in (grid, np.asfortranarray(grid)):
        assert len(tansy.pack(values)) < 1.05 * grid.size * np.log2(3) / 8


@pytest.mark.parametrize("codec", ["auto", "rans", "tans", "adaptive", "bits"])
def test_options(codec):
    values = (np.arange(700_000) // 7).astype(np.int32)
    frame = tansy.compress(values, codec=codec, threads=2)
    assert frame == tansy.compress(values, codec=codec)
    assert len(tansy.compress(values, codec=codec, checksum=False)) == len(frame) - 12
    assert tansy.decompress(frame + frame, threads=0) == 2 * values.tobytes()


@pytest.mark.parametrize("option", [{"codec": "x"}, {"context": "numbers:x"}, {"threads": -1}])
def test_wrong_options_are_named(option):
    with pytest.raises(ValueError, match=r"codec|type of number|threads"):
        tansy.compress(b"", **option)


def test_decompress_in_place():
    values = np.arange(24.0).reshape(4, 6)
    frame = tansy.compress(values)
    for out in (np.empty((4, 6)), np.empty((6, 4)).T, np.empty((4, 12))[:, ::2]):
        assert tansy.decompress(frame, out=out) is out and (out == values).all()
    assert tansy.decompress(frame, out=bytearray(192)) == values.tobytes()
    shared = bytearray(frame.ljust(192))
    assert tansy.decompress(memoryview(shared)[: len(frame)], out=shared) == values.tobytes()
    for size in (23, 25):
        with pytest.raises(tansy.Error, match="192 bytes"):
            tansy.decompress(frame, out=np.empty(size))
    for out in (bytes(192), [0] * 24):
        with pytest.raises(TypeError):
            tansy.decompress(frame, out=out)


def test_contiguous_input_and_output_are_not_copied():
    values = np.zeros((1000, 1000))
    frame = tansy.compress(values)
    # Each may hold one buffer of the array's size: room for the frame, or the output.
    for call, most in [
        (lambda: tansy.compress(values), 1.1),
        (lambda: tansy.pack(values.T), 1.1),
        (lambda: tansy.decompress(frame), 1.1),
        (lambda: tansy.decompress(frame, out=values), 0.1),
    ]:
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < most * values.nbytes


def test_a_long_buffer_gives_the_same_blocks():
    values = np.arange(6_000_000)
    frame, start = tansy.compress(values), tansy.compress(values[: 2**19])
    assert frame.startswith(start[: len(start) // 2])
    assert (tansy.decompress(frame, out=np.empty_like(values)) == values).all()
    with pytest.raises(tansy.Error, match="checksum"):
        tansy.decompress(frame[:-1] + bytes([frame[-1] ^ 1]))


def test_the_limit_holds_before_anything_is_allocated():
    bomb = b"\xf5an\x12" + b"\x01\x80\x80\x80\x02a" * 100_000 + b"\x40\x00"
    for call in (tansy.decompress, tansy.unpack):
        with pytest.raises(tansy.Error, match="max_output"):
            call(bomb)
        with pytest.raises(tansy.Error, match="limit of 999"):
            call(tansy.pack(np.zeros(125)), max_output=999)


def test_damage_never_gives_a_wrong_array():
    values = np.arange(300) ** 2
    frame = tansy.pack(values)
    assert issubclass(tansy.Error, ValueError)
    for at in range(len(frame)):
        with pytest.raises(tansy.Error) as caught:
            tansy.unpack(frame[:at])
        # Some bits are padding.
        with contextlib.suppress(tansy.Error):
            back = tansy.unpack(frame[:at] + bytes([frame[at] ^ 4]) + frame[at + 1 :])
            assert (back == values).all()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_packed_arrays_are_npy_files():
    values = np.arange(12, dtype=">i2").reshape(3, 4).T
    loaded = np.load(io.BytesIO(tansy.decompress(tansy.pack(values))))
    assert loaded.dtype == values.dtype and (loaded == values).all()
    weights = np.array([1.5, -2], ml_dtypes.bfloat16)
    assert np.load(io.BytesIO(tansy.decompress(tansy.pack(weights)))).tobytes() == weights.tobytes()
    for version in [(1, 0), (2, 0), (3, 0)]:
        file = io.BytesIO()
        np.lib.format.write_array(file, values, version)
        assert (tansy.unpack(tansy.compress(file.getvalue())) == values).all()


@pytest.mark.parametrize(
    "header",
    [
        "{'descr': '|O', 'fortran_order': False, 'shape': (1,)}",
        "{'descr': '<i8', 'fortran_order': False, 'shape': (10000000000000,)}",
        "{'descr': '<i8', 'fortran_order': False, 'shape': (-1, -1)}",
        "{'descr': '|V8', 'fortran_order': False, 'shape': (1,)} # ml_dtypes.finfo",
        "{'descr': '<i8', 'fortran_order': False, 'shape': (%s)}" % ("1," * 99),
        "__import__('os').abort()",
        "[" * 9999,
        "",
    ],
    ids=range(8),
)
def test_hostile_headers_are_errors(header):
    file = b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header.encode() + bytes(8)
    with pytest.raises(tansy.Error):
        tansy.unpack(tansy.compress(file))
