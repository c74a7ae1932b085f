"""Models for the range coder and the stack.

Both ends must have exactly the same parameters. A float that differs in its last place can give
wrong symbols with no error, so send a checksum of the symbols, or use `Tables`.
"""

import math
from collections.abc import Sequence

import numpy as np

from ._arrays import Array, floats, int32s, numbers
from ._native import Error

Parameters = Array | tuple[Array, list[str], int, int]


class Model:
    """A distribution for each place in `shape`. If that is `()`, one for any number of symbols."""

    shape: tuple[int, ...]
    _parameters: Parameters


class Categorical(Model):
    """The symbols 0, 1, 2 and so on, with probabilities along the last axis.

    One dimension is one model, and two are a row for each symbol. Rows need not sum to 1, and any
    symbol can be coded, even at probability zero. Contiguous float32 and float64 rows are borrowed.
    They are read and checked when they are used.

    >>> Categorical([[0.9, 0.1], [0.5, 0.5], [0.0, 1.0]]).shape
    (3,)
    """

    def __init__(self, probabilities: object) -> None:
        rows = floats(probabilities, "probabilities")
        if rows.ndim == 0:
            raise Error("probabilities must have at least one dimension")
        self.shape = rows.shape[:-1]
        self._parameters = rows.reshape(math.prod(self.shape), rows.shape[-1])


class _Parts(Model):
    """Weighted distributions over the integers from `low` to `high`."""

    def _set(self, columns: list[Array], families: list[str], low: int, high: int) -> None:
        """`columns` are the weight, the mean and the scale of each part in turn."""
        try:
            self.shape = np.broadcast_shapes(*(column.shape for column in columns))
        except ValueError as cause:
            raise Error(f"the parameters' shapes do not match: {cause}") from cause
        rows = np.empty((*self.shape, len(columns)))
        for place, column in enumerate(columns):
            rows[..., place] = column
        self._rows, self._support = rows, (low, high)
        self._parameters = rows.reshape(-1, len(columns)), families, low, high


class _Quantized(_Parts):
    _FAMILY: str

    def __init__(self, means: object, scales: object, low: int, high: int) -> None:
        low, high = int32s([low, high], "low and high").tolist()
        columns = [np.ones(()), numbers(means, "means"), numbers(scales, "scales")]
        self._set(columns, [self._FAMILY], low, high)


class Gaussian(_Quantized):
    """Normal distributions, rounded to the integers from `low` to `high`. The ends take the tails.

    `means` and `scales`, the standard deviations, broadcast against each other.

    >>> Gaussian([0.0, 2.5], 3.0, low=-255, high=255).shape
    (2,)
    """

    _FAMILY = "Gaussian"


class Laplace(_Quantized):
    """As `Gaussian`, for densities in proportion to `exp(-abs(x - mean) / scale)`."""

    _FAMILY = "Laplace"


class Logistic(_Quantized):
    """As `Gaussian`, for the CDFs `1 / (1 + exp((mean - x) / scale))`."""

    _FAMILY = "Logistic"


class Mixture(_Parts):
    """A weighted sum of up to 10 `Gaussian`, `Laplace` or `Logistic` models with one range.

    `weights` has an entry for each component along its last axis. They need not sum to 1.

    >>> parts = [Gaussian(-9, 2, -99, 99), Laplace([5, 6, 7], 1, -99, 99)]
    >>> Mixture([0.3, 0.7], parts).shape
    (3,)
    """

    def __init__(
        self, weights: object, components: Sequence[Gaussian | Laplace | Logistic]
    ) -> None:
        shares = numbers(weights, "weights")
        if not all(isinstance(part, _Quantized) for part in components):
            raise TypeError("each component must be a Gaussian, a Laplace or a Logistic")
        if not 1 <= len(components) <= 10 or shares.shape[-1:] != (len(components),):
            raise Error("a mixture has from 1 to 10 components, and a weight for each")
        if len({part._support for part in components}) > 1:
            raise Error("the components of a mixture must have the same low and high")
        columns = []
        for place, part in enumerate(components):
            columns += [shares[..., place], part._rows[..., 1], part._rows[..., 2]]
        self._set(columns, [part._FAMILY for part in components], *components[0]._support)
