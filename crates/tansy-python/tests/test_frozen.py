"""What a release stored, and every later one must open. Never edit the folder `frozen`."""

import pickle
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
import tansy_ans as tansy
import zarr

FROZEN = Path(__file__).parent / "frozen"
GRID = np.arange(600).reshape(20, 30) ** 2 % 251
PACKED = {
    "int16": GRID.astype("<i2"),
    "fortran": np.asfortranarray(GRID, ">f8"),
    "bfloat16": GRID.astype(ml_dtypes.bfloat16),
    "records": np.array([(1, 0.5), (2, 0.25)], [("id", "<u4"), ("value", "<f4")]),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_arrays(name):
    array = tansy.unpack((FROZEN / f"{name}.npy.ans").read_bytes())
    np.testing.assert_array_equal(array, PACKED[name], strict=True)
    assert array.flags.c_contiguous == PACKED[name].flags.c_contiguous


@pytest.mark.parametrize("version", [2, 3])
def test_zarr_stores(version):
    array = zarr.open_array(FROZEN / f"format-{version}.zarr", mode="r")
    np.testing.assert_array_equal(array[...], PACKED["int16"], strict=True)


def test_pickles_as_checkpoints_hold_them():
    tables, stream, stack = pickle.loads((FROZEN / "coders.pickle").read_bytes())
    assert tables.decode(stream, [0, 1, 1, 0]).tolist() == [0, -3, 7, 900]
    model = tansy.Categorical([0.5, 0.25, 0.25])
    assert [stack.pop(model) for _ in range(3)] == [1, 0, 2]
    assert stack.is_empty()
