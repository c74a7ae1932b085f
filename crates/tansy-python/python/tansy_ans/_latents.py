"""Latents: signed symbols, each with the index of its table."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Array, contiguous, floats, int32s, numbers, owned_bytes
from ._native import Error

_INDEX_TYPES = (np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.uint8))


def _indexes(values: object) -> Array:
    array = numbers(values, "indexes")
    if array.dtype in _INDEX_TYPES:
        return contiguous(array, array.dtype.type)
    return int32s(array, "indexes")


def _flat(array: Array, what: str) -> Array:
    if array.ndim != 1:
        raise Error(f"{what} must have one dimension, not the shape {array.shape}")
    return array


def _scales(scales: object) -> Any:
    return _flat(floats(scales, "scales"), "scales").tolist()


def _rows(rows: list[Array], offsets: object, lengths: object) -> tuple[list[Array], Any]:
    """Each row cut to its length, and an offset for each."""
    rows = [_flat(row, "each table") for row in rows]
    if lengths is not None:
        ends = int32s(lengths, "lengths").reshape(-1).tolist()
        if len(ends) != len(rows):
            raise Error(f"there are {len(ends)} lengths for {len(rows)} tables")
        for table, (row, end) in enumerate(zip(rows, ends, strict=True)):
            if not 0 <= end <= row.size:
                raise Error(f"table {table} has {row.size} entries, and its length is {end}")
        rows = [row[:end] for row, end in zip(rows, ends, strict=True)]
    starts = int32s(offsets, "offsets")
    return rows, starts.reshape(-1).tolist() * (len(rows) if starts.ndim == 0 else 1)


class TablesDecoder:
    """Decodes a stream piece by piece. `Tables.decoder` makes one."""

    def __init__(self, native: _native.LatentDecoder) -> None:
        self._native = native

    def decode(self, indexes: object) -> NDArray[np.int32]:
        """The next symbols, in the shape of `indexes`. A bad index leaves the decoder as it was."""
        array = _indexes(indexes)
        symbols = np.empty(array.shape, np.int32)
        self._native.decode(array.reshape(-1), symbols.reshape(-1))
        return symbols

    def finish(self) -> None:
        """Raises `Error` unless the stream ends here."""
        self._native.finish()


class Tables:
    """Up to 4096 tables of 16-bit precision. Make them once: they can be shared and pickled.

    Any 32-bit symbol can be coded. One outside its table costs more, the further out it lies. A
    stream holds neither the tables nor the indexes, and has no checksum.

    >>> tables = Tables.gaussian([0.2, 1.0, 8.0])
    >>> data = tables.encode([0, -1, 12, 70_000], [0, 1, 2, 1])
    >>> tables.decode(data, [0, 1, 2, 1]).tolist()
    [0, -1, 12, 70000]
    >>> decoder = tables.decoder(data)
    >>> decoder.decode([0, 1]).tolist(), decoder.decode([2]).tolist()
    ([0, -1], [12])
    """

    def __init__(self, native: _native.Tables) -> None:
        if not isinstance(native, _native.Tables):
            raise TypeError("make Tables with gaussian, laplace, logistic, from_pmfs or from_cdfs")
        self._native = native

    @classmethod
    def gaussian(cls, scales: object) -> "Tables":
        """A table for each standard deviation: a normal distribution about 0."""
        return cls(_native.Tables.gaussian(_scales(scales)))

    @classmethod
    def laplace(cls, scales: object) -> "Tables":
        """A table for each scale: a density in proportion to `exp(-abs(x) / scale)`."""
        return cls(_native.Tables.laplace(_scales(scales)))

    @classmethod
    def logistic(cls, scales: object) -> "Tables":
        """A table for each scale: the CDF `1 / (1 + exp(-x / scale))`."""
        return cls(_native.Tables.logistic(_scales(scales)))

    @classmethod
    def from_pmfs(
        cls, pmfs: Iterable[object], offsets: object = 0, lengths: object = None
    ) -> "Tables":
        """A table for each row of probabilities, whose first is that of the symbol `offsets[row]`.

        Rows may differ in length, or be padded and cut by `lengths`. They need not sum to 1, and
        every symbol can be coded, even at probability zero.
        """
        rows = [contiguous(numbers(row, "probabilities"), np.float64) for row in pmfs]
        return cls(_native.Tables.from_pmfs(*_rows(rows, offsets, lengths)))

    @classmethod
    def from_cdfs(
        cls, cdfs: Iterable[object], offsets: object = 0, lengths: object = None
    ) -> "Tables":
        """Exactly these tables. Each row rises from 0 to 65536, and its last step is the escape.

        Without `lengths`, padding after the 65536 is dropped. For a CompressAI model, pass
        `_quantized_cdf`, `_offset` and `_cdf_length`.
        """
        rows = [_flat(int32s(row, "CDFs"), "each table") for row in cdfs]
        if lengths is None:
            rows = [np.trim_zeros(row, "b") for row in rows]
        return cls(_native.Tables.from_cdfs(*_rows(rows, offsets, lengths)))

    @classmethod
    def from_bytes(cls, data: object) -> "Tables":
        """Reads what `to_bytes` gave, here or in Rust."""
        return cls(_native.Tables.from_bytes(owned_bytes(data)))

    def to_bytes(self) -> bytes:
        """The stored form, with a checksum."""
        return self._native.to_bytes()

    def encode(self, symbols: object, indexes: object) -> bytes:
        """Codes each symbol, in C order, with the table that its index names."""
        values, array = int32s(symbols, "symbols"), _indexes(indexes)
        if (
            values.shape != array.shape
            and values.size == array.size
            and min(values.ndim, array.ndim) > 1
        ):
            raise Error(f"the symbols have the shape {values.shape}, and the indexes {array.shape}")
        return self._native.encode(values.reshape(-1), array.reshape(-1))

    def decode(self, data: object, indexes: object) -> NDArray[np.int32]:
        """All the symbols, in the shape of `indexes`. The stream must end with the last."""
        decoder = self.decoder(data)
        symbols = decoder.decode(indexes)
        decoder.finish()
        return symbols

    def decoder(self, data: object) -> TablesDecoder:
        """A decoder that takes the indexes in pieces of any length."""
        return TablesDecoder(self._native.decoder(owned_bytes(data)))

    def __len__(self) -> int:
        return self._native.count()

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Tables) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_bytes())

    def __reduce__(self) -> tuple[object, tuple[bytes]]:
        return Tables.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<{len(self)} Tansy tables>"
