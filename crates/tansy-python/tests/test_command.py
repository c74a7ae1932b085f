"""The package's frames are the command's, both ways."""

import subprocess
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
import tansy_ans as tansy

WALK = np.random.default_rng(1).integers(-2, 3, (600, 500)).cumsum(0).cumsum(1)
ARRAYS = {
    "several blocks": WALK,
    "Fortran order": np.asfortranarray(WALK[:50], np.float32),
    "big-endian": WALK[:50].astype(">i2"),
    "records": np.rec.fromarrays([WALK[0], WALK[1] / 4], names="time,level").view(np.ndarray),
    "no dimension": np.array(2.5),
    "empty": np.empty((0, 3), np.uint8),
}
each_array = pytest.mark.parametrize("array", ARRAYS.values(), ids=ARRAYS)


def command(*args, stdin=b""):
    cargo = ["cargo", "run", "--quiet", "--package", "tansy-cli", "--"]
    run = subprocess.run(
        [*cargo, *args], cwd=Path(__file__).parent, input=stdin, stdout=subprocess.PIPE, check=True
    )
    return run.stdout


@each_array
def test_the_command_turns_a_packed_array_into_a_npy_file(tmp_path, array):
    (tmp_path / "array.npy.ans").write_bytes(tansy.pack(array))
    command("-d", tmp_path / "array.npy.ans")
    np.testing.assert_array_equal(np.load(tmp_path / "array.npy"), array, strict=True)


@each_array
def test_unpack_reads_what_the_command_made_of_a_npy_file(tmp_path, array):
    np.save(tmp_path / "array.npy", array)
    command("compress", tmp_path / "array.npy")
    back = tansy.unpack((tmp_path / "array.npy.ans").read_bytes())
    np.testing.assert_array_equal(back, array, strict=True)


def test_bfloat16_keeps_its_type_through_the_command():
    weights = WALK[:50].astype(ml_dtypes.bfloat16)
    file = command("-d", stdin=tansy.pack(weights))
    back = tansy.unpack(command("compress", stdin=file))
    np.testing.assert_array_equal(back, weights, strict=True)


@pytest.mark.parametrize("codec", ["auto", "rans", "tans", "adaptive", "bits"])
def test_each_reads_the_bytes_of_the_other(codec):
    raw = WALK[:50].tobytes()
    assert command("-d", stdin=tansy.compress(raw, codec)) == raw
    assert tansy.decompress(command("compress", "--codec", codec, stdin=raw)) == raw
