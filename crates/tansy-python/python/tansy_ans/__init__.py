"""Entropy coders built on asymmetric numeral systems. There is no match finder.

| To | Use |
|---|---|
| Store a buffer or an array | `compress` and `decompress`, `pack` and `unpack`, `open` |
| Code latents, each with the index of a table | `Tables` |
| Code symbols under your own models | `RangeEncoder` and `RangeDecoder`, or `Stack` |
| Read and write CompressAI's streams | `tansy_ans.compressai` |

Everything releases the GIL while it codes, and may be used from several threads and after `fork`.
"""

from ._coders import RangeDecoder, RangeEncoder, Stack
from ._files import open
from ._frames import compress, decompress
from ._latents import Tables, TablesDecoder
from ._models import Categorical, Gaussian, Laplace, Logistic, Mixture
from ._native import VERSION as _VERSION
from ._native import Error
from ._npy import pack, unpack

__version__ = _VERSION
__all__ = [
    "Categorical",
    "Error",
    "Gaussian",
    "Laplace",
    "Logistic",
    "Mixture",
    "RangeDecoder",
    "RangeEncoder",
    "Stack",
    "Tables",
    "TablesDecoder",
    "compress",
    "decompress",
    "open",
    "pack",
    "unpack",
]
