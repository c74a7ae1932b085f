"""The three classes of `compressai.ans`, with the same arguments, results and bytes.

`install()` makes CompressAI's models use them. Each argument may be a list of integers, an array
or a CPU tensor. Row `i` of `cdfs` rises from 0 to 65536 in `cdf_sizes[i]` entries: its first step
is the symbol `offsets[i]`, and its last is the escape for all symbols outside the table.

>>> tables = [[0, 9000, 56000, 65000, 65536], [0, 65000, 65536, 0, 0]], [5, 3], [-1, 0]
>>> data = RansEncoder().encode_with_indexes([1, 0, -700], [0, 1, 0], *tables)
>>> decoder = RansDecoder()
>>> decoder.set_stream(data)
>>> decoder.decode_stream([0, 1], *tables), decoder.decode_stream([0], *tables)
([1, 0], [-700])

Nothing is kept of the tables between calls, so they may change at any time. A call that raises
leaves its coder as it was.
"""

import gc
import importlib
import sys

from . import _native
from ._arrays import Array, int32s, owned_bytes
from ._native import Error

__all__ = ["BufferedRansEncoder", "RansDecoder", "RansEncoder", "install"]

_Integers = list[int] | Array


def _integers(values: object, what: str) -> _Integers:
    """A list is left for the native module to read."""
    return values if isinstance(values, list) else int32s(values, what).reshape(-1)


def _tables(
    cdfs: object, cdf_sizes: object, offsets: object
) -> tuple[list[_Integers] | Array, _Integers, _Integers]:
    rows: list[_Integers] | Array
    if isinstance(cdfs, list | tuple):
        rows = [row if isinstance(row, list) else _cdfs(row, 1) for row in cdfs]
    else:
        rows = _cdfs(cdfs, 2)
    return rows, _integers(cdf_sizes, "cdf_sizes"), _integers(offsets, "offsets")


def _cdfs(values: object, dimensions: int) -> Array:
    array = int32s(values, "cdfs")
    if array.ndim != dimensions:
        raise Error("cdfs must have two dimensions: a row for each table")
    return array


class BufferedRansEncoder:
    """Collects the symbols of any number of calls into one stream."""

    def __init__(self) -> None:
        self._native = _native.CompressaiEncoder()

    def encode_with_indexes(
        self, symbols: object, indexes: object, cdfs: object, cdf_sizes: object, offsets: object
    ) -> None:
        """Adds the symbols, in C order, each under the table that its index names."""
        self._native.encode(
            _integers(symbols, "symbols"),
            _integers(indexes, "indexes"),
            _tables(cdfs, cdf_sizes, offsets),
        )

    def flush(self) -> bytes:
        """The stream of all symbols since the last flush."""
        return self._native.flush()


class RansEncoder:
    """Makes a stream from each call."""

    def encode_with_indexes(
        self, symbols: object, indexes: object, cdfs: object, cdf_sizes: object, offsets: object
    ) -> bytes:
        """The stream of the symbols, in C order, each under the table that its index names."""
        encoder = BufferedRansEncoder()
        encoder.encode_with_indexes(symbols, indexes, cdfs, cdf_sizes, offsets)
        return encoder.flush()


class RansDecoder:
    """Decodes a stream at once, or piece by piece. It has no checksum, so damage may go unseen."""

    def __init__(self) -> None:
        self._native: _native.CompressaiDecoder | None = None

    def decode_with_indexes(
        self, data: object, indexes: object, cdfs: object, cdf_sizes: object, offsets: object
    ) -> list[int]:
        """The first symbols of `data`, one for each index. It leaves `set_stream`'s alone."""
        decoder = RansDecoder()
        decoder.set_stream(data)
        return decoder.decode_stream(indexes, cdfs, cdf_sizes, offsets)

    def set_stream(self, data: object) -> None:
        """Makes `decode_stream` start at the first symbol of `data`."""
        self._native = _native.CompressaiDecoder(owned_bytes(data))

    def decode_stream(
        self, indexes: object, cdfs: object, cdf_sizes: object, offsets: object
    ) -> list[int]:
        """The next symbols, one for each index."""
        if self._native is None:
            raise Error("there is no stream: call set_stream first")
        return self._native.decode(_integers(indexes, "indexes"), _tables(cdfs, cdf_sizes, offsets))


def install() -> None:
    """Makes CompressAI's models use these classes in this process, even those already built.

    It imports CompressAI, and may be called again. A module of your own that imports the classes
    from `compressai.ans` gets these only if it does so afterwards.
    """
    ans = importlib.import_module("compressai.ans")
    modules = [m for name, m in sys.modules.copy().items() if name.split(".")[0] == "compressai"]
    for ours in (BufferedRansEncoder, RansDecoder, RansEncoder):
        theirs = getattr(ans, ours.__name__)
        for module in modules:
            if getattr(module, ours.__name__, None) is theirs:
                setattr(module, ours.__name__, ours)

    # Each entropy model makes its coders when it is built, and only the collector knows them all.
    if entropy_models := sys.modules.get("compressai.entropy_models.entropy_models"):
        holder = entropy_models._EntropyCoder
        for item in gc.get_objects():
            if type(item) is holder and getattr(item, "name", None) == "ans":
                item._encoder, item._decoder = RansEncoder(), RansDecoder()
