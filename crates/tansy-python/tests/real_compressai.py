"""CompressAI's own coder, loaded without PyTorch, and the tables that its models usually have.

It needs `pip install --no-deps compressai==1.2.8`. The encoder crashes the process on fewer than
about 4 symbols, and never returns from a symbol more than 2^27 outside its table.
"""

import importlib
import importlib.util
import math
import statistics
import sys
import types

import numpy as np

SCALES = np.exp(np.linspace(np.log(0.11), np.log(256), 64))

if "compressai" not in sys.modules:
    # The package's own `__init__` imports PyTorch, so an empty one stands in for it.
    _spec = importlib.util.find_spec("compressai")
    if _spec is None:
        raise ModuleNotFoundError("run `pip install --no-deps compressai==1.2.8`")
    sys.modules["compressai"] = types.ModuleType("compressai")
    sys.modules["compressai"].__path__ = list(_spec.submodule_search_locations)

ans = importlib.import_module("compressai.ans")
pmf_to_quantized_cdf = importlib.import_module("compressai._CXX").pmf_to_quantized_cdf


def gaussian_tables() -> tuple[list[list[int]], list[int], list[int]]:
    """`cdfs`, `cdf_sizes` and `offsets` for `SCALES`, with tails of 1e-9 and rows padded by 0."""
    reach = -statistics.NormalDist().inv_cdf(1e-9 / 2)
    rows, offsets = [], []
    for scale in SCALES:
        half = math.ceil(scale * reach)
        edges = np.arange(-half, half + 2) - 0.5
        cdf = [math.erfc(-edge / scale / math.sqrt(2)) / 2 for edge in edges]
        rows.append(pmf_to_quantized_cdf([*np.diff(cdf).tolist(), 2 * cdf[0]], 16))
        offsets.append(-half)
    sizes = [len(row) for row in rows]
    return [row + [0] * (max(sizes) - len(row)) for row in rows], sizes, offsets
