"""The .npy files of a folder, or seeded stand-ins for them."""

from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

SCALES = np.exp(np.linspace(np.log(0.11), np.log(256), 64))


def _seeded(kind: str) -> Arrays:
    rng, count = np.random.default_rng(1), 1 << 19
    noise = rng.standard_normal(count)
    if kind == "arrays":
        return {
            "terrain-i16": noise.reshape(512, -1).cumsum(0).cumsum(1).astype(np.int16),
            "readings-f64": np.round(20 + noise.cumsum() / 100, 2),
        }
    if kind == "weights":
        types = (np.float32, np.float16, ml_dtypes.bfloat16)
        return {np.dtype(kind).name: (noise / 50).astype(kind) for kind in types}
    if kind == "sparse":
        return {"floats-1-in-500": np.where(rng.random(count) < 0.002, noise, 0).astype(np.float32)}
    indexes = np.minimum(rng.geometric(0.09, count) - 1, 63)
    return {"gaussian": np.array([np.rint(noise * SCALES[indexes]), indexes], np.int32)}


def load(folder: Path | None, kind: str) -> Arrays:
    """The arrays in `folder / kind`. Two-byte voids are taken for bfloat16."""
    if folder is None:
        return _seeded(kind)
    arrays = {path.stem: np.load(path) for path in sorted((folder / kind).glob("*.npy"))}
    if not arrays:
        raise SystemExit(f"{folder / kind} has no .npy file")
    return {
        name: array.view(ml_dtypes.bfloat16) if array.dtype == "V2" else array
        for name, array in arrays.items()
    }
