"""The codecs for numcodecs and Zarr 3, in real stores."""

import json
import pickle
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import ml_dtypes
import numcodecs
import numpy as np
import pytest
import tansy_ans as tansy
import tansy_ans.numcodecs
import tansy_ans.zarr
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec, ShardingCodec, TransposeCodec

HEIGHTS = np.random.default_rng(1).integers(-2, 3, (90, 140)).cumsum(0).cumsum(1).astype(np.int16)
CODECS = {2: tansy_ans.numcodecs.Tansy, 3: tansy_ans.zarr.Tansy}
both_formats = pytest.mark.parametrize("version", [2, 3])


def store(folder, version, values, options=(), **settings):
    """Writes and checks an array. Returns the files of its chunks, in order."""
    name = {"id": "tansy", **dict(options)}
    name = name if version == 2 else {"name": "tansy", "configuration": dict(options)}
    settings = {"chunks": values.shape, "compressors": name, "dtype": values.dtype, **settings}
    zarr.create_array(folder, shape=values.shape, zarr_format=version, **settings)[...] = values
    np.testing.assert_array_equal(zarr.open_array(folder)[...], values)
    return sorted(file for file in folder.rglob("*") if file.is_file() and "z" not in file.name)


@both_formats
@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "u4", "i8", "f2", "f4", "f8", "c8", "M8[s]"])
@pytest.mark.parametrize("shape", [(-1,), (90, 140), (90, 35, 4)])
def test_a_chunk_is_the_frame_of_compress(tmp_path, version, dtype, shape):
    values = HEIGHTS.astype(dtype).reshape(shape)
    [chunk] = store(tmp_path, version, values)
    assert chunk.read_bytes() == tansy.compress(values)


def test_the_shape_matters_to_these_values():
    assert len(tansy.compress(HEIGHTS)) < 0.8 * len(tansy.compress(HEIGHTS.ravel()))


@both_formats
def test_edge_chunks_are_padded(tmp_path, version):
    chunks = store(tmp_path, version, HEIGHTS, chunks=(64, 100), fill_value=7)
    padded = np.pad(HEIGHTS, [(0, 38), (0, 60)], constant_values=7)
    parts = [part for rows in np.vsplit(padded, 2) for part in np.hsplit(rows, 2)]
    assert [chunk.read_bytes() for chunk in chunks] == [tansy.compress(part) for part in parts]


@pytest.mark.parametrize(
    ("version", "settings", "values", "stored"),
    [
        (2, {"order": "F"}, HEIGHTS, HEIGHTS.T),
        (2, {"order": "C"}, np.asfortranarray(HEIGHTS), HEIGHTS),
        (2, {}, HEIGHTS.astype(">i2"), HEIGHTS.astype(">i2")),
        (2, {"filters": numcodecs.AsType("i2", "i8")}, HEIGHTS.astype("i8"), HEIGHTS),
        (2, {}, np.array(5), np.array(5)),
        (3, {"config": {"order": "F"}}, np.asfortranarray(HEIGHTS), HEIGHTS),
        (3, {"filters": TransposeCodec(order=(1, 0))}, HEIGHTS, HEIGHTS.T),
        (3, {}, HEIGHTS.astype(">i2"), HEIGHTS),
        (3, {}, np.array(5), np.array(5)),
    ],
)
def test_the_codec_sees_values_as_they_are_stored(tmp_path, version, settings, values, stored):
    [chunk] = store(tmp_path, version, values, **settings)
    assert chunk.read_bytes() == tansy.compress(stored)


def test_a_shard_holds_the_frames_of_its_chunks(tmp_path):
    [shard] = store(tmp_path, 3, HEIGHTS, chunks=(45, 140), shards=(90, 140))
    assert shard.read_bytes().startswith(b"".join(map(tansy.compress, np.vsplit(HEIGHTS, 2))))
    assert (zarr.open_array(tmp_path)[50, 3:9] == HEIGHTS[50, 3:9]).all()


@pytest.mark.filterwarnings("ignore:Combining a `sharding_indexed`")
@pytest.mark.parametrize(
    "settings",
    [
        {"serializer": BytesCodec(endian="big")},
        {"serializer": ShardingCodec(chunk_shape=(9, 14))},
        {"compressors": [Crc32cCodec(), tansy_ans.zarr.Tansy()]},
    ],
)
def test_other_codecs_may_come_first(tmp_path, settings):
    [chunk] = store(tmp_path, 3, HEIGHTS, **settings)
    assert len(tansy.decompress(chunk.read_bytes())) >= HEIGHTS.nbytes > chunk.stat().st_size


@both_formats
def test_strings_are_bounded_by_max_output(tmp_path, version):
    words = np.array(["ab" * 50_000, "", "c"], np.dtypes.StringDType())
    store(tmp_path / "fits", version, words, dtype=str)
    with pytest.raises(tansy.Error, match="exceeds the max_output of 1000"):
        store(tmp_path / "too long", version, words, {"max_output": 1000}, dtype=str)


@dataclass(frozen=True, kw_only=True)
class BFloat16(zarr.dtype.Float16):
    """Zarr has no bfloat16 until someone registers one."""

    dtype_cls = type(np.dtype(ml_dtypes.bfloat16))
    _zarr_v3_name = "bfloat16"

    def to_native_dtype(self):
        return np.dtype(ml_dtypes.bfloat16)


def test_bfloat16(tmp_path):
    weights = np.random.default_rng(2).normal(0, 0.02, (100, 200)).astype(ml_dtypes.bfloat16)
    zarr.dtype.data_type_registry.register("bfloat16", BFloat16)
    [chunk] = store(tmp_path, 3, weights, dtype=BFloat16())
    assert chunk.read_bytes() == CODECS[2]().encode(weights) == tansy.compress(weights)


@both_formats
def test_options_are_used_recorded_and_pickled(tmp_path, version):
    options = {"codec": "tans", "context": "stride:2", "checksum": False}
    [chunk] = store(tmp_path, version, HEIGHTS, options)
    assert chunk.read_bytes() == tansy.compress(HEIGHTS, **options)
    [codec] = zarr.open_array(tmp_path).compressors
    assert pickle.loads(pickle.dumps(codec)) == CODECS[version](**options) != CODECS[version]()

    options["max_output"] = 2**30
    if version == 2:
        recorded = json.loads((tmp_path / ".zarray").read_text())["compressor"]
        assert recorded == {"id": "tansy", **options}
    else:
        recorded = json.loads((tmp_path / "zarr.json").read_text())["codecs"][1]
        assert recorded == {"name": "tansy", "configuration": options}


@both_formats
@pytest.mark.parametrize("option", [{"codec": "zip"}, {"context": "zip"}, {"max_output": -1}])
def test_a_wrong_option_fails_at_once(version, option):
    with pytest.raises(ValueError, match=r"unknown co|not -1"):
        CODECS[version](**option)


@both_formats
def test_a_bad_chunk_is_an_error(tmp_path, version):
    [chunk] = store(tmp_path, version, HEIGHTS, {"max_output": HEIGHTS.nbytes})
    sound, array = chunk.read_bytes(), zarr.open_array(tmp_path)
    for bad in [sound[:-9], sound[:500] + b"damage" + sound[506:], b"not a frame"]:
        chunk.write_bytes(bad)
        with pytest.raises(tansy.Error):
            array[...]
    chunk.write_bytes(tansy.compress(bytes(200_000)))
    with pytest.raises(tansy.Error, match="200000 bytes"):
        array[...]
    for wrong_size in [tansy.compress(HEIGHTS[1:]), b""]:
        chunk.write_bytes(wrong_size)
        with pytest.raises(ValueError):
            array[...]


def test_a_chunk_of_known_size_may_exceed_max_output(tmp_path):
    assert store(tmp_path, 3, HEIGHTS, {"max_output": 10})


@pytest.mark.parametrize("order", "CF")
def test_numcodecs_decodes_into_out(order):
    codec, values = CODECS[2](), np.asarray(HEIGHTS, order=order)
    frame, out = codec.encode(values), np.empty_like(values)
    assert codec.decode(frame, out) is out and (out == values).all()
    assert codec.decode(frame, bytearray(values.nbytes)) == values.tobytes("A")
    assert codec.decode(codec.encode(memoryview(values))).tobytes() == values.tobytes("A")
    with pytest.raises(tansy.Error, match="out has 10"):
        codec.decode(frame, bytearray(10))


def test_dask_workers_find_the_codecs(tmp_path):
    np.save(tmp_path / "values.npy", HEIGHTS)
    job = [sys.executable, Path(__file__).with_name("dask_job.py")]
    for action in ["write", "read"]:
        subprocess.run([*job, action], cwd=tmp_path, check=True, timeout=600)
    for name, chunk in [("2", "0.0"), ("3", "c/0/0"), ("sharded", "c/0/0")]:
        assert tansy.compress(HEIGHTS[:32, :50]) in (tmp_path / name / chunk).read_bytes()
        assert (np.load(tmp_path / f"{name}.npy") == HEIGHTS).all()
