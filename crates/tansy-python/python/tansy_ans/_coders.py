"""The range coder and the stack. A call that fails leaves its coder as it was."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import int32s, owned_bytes
from ._models import Model, Parameters
from ._native import Error

Symbols = NDArray[np.int32]


def _check(model: Model) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"expected a model, such as Categorical, not {type(model).__name__}")


def _arguments(symbols: object, model: Model) -> tuple[Symbols, Parameters]:
    _check(model)
    if type(symbols) is int and 0 <= symbols < 2**31:
        values = np.array(symbols, np.int32)
    else:
        values = int32s(symbols, "symbols")
    if model.shape not in ((), values.shape) and (values.ndim, model.shape) != (0, (1,)):
        raise Error(f"the symbols have the shape {values.shape}, and the models {model.shape}")
    return values.reshape(-1), model._parameters


def _decoded(fill: Callable[[Symbols, Parameters], None], model: Model, count: int | None) -> Any:
    _check(model)
    symbols = np.empty(model.shape or (() if count is None else count), np.int32)
    if count not in (None, symbols.size):
        raise Error(f"there are {symbols.size} models for {count} symbols")
    fill(symbols.reshape(-1), model._parameters)
    return symbols if symbols.ndim else int(symbols)


class RangeEncoder:
    """Codes symbols first in, first out: the coder for autoregressive models.

    >>> from tansy_ans import Categorical, Gaussian
    >>> encoder = RangeEncoder()
    >>> encoder.encode(2, Categorical([0.1, 0.2, 0.7]))
    >>> encoder.encode([3, -40], Gaussian([0, -35], 4, low=-255, high=255))
    >>> decoder = RangeDecoder(encoder.finish())
    >>> decoder.decode(Categorical([0.1, 0.2, 0.7]))
    2
    >>> decoder.decode(Gaussian([0, -35], 4, low=-255, high=255)).tolist()
    [3, -40]
    """

    def __init__(self) -> None:
        self._native = _native.RangeEncoder()

    def encode(self, symbols: object, model: Model) -> None:
        """Codes one symbol, or an array of them in C order: with one model, or with one for each."""
        self._native.encode(*_arguments(symbols, model))

    def finish(self) -> bytes:
        """Ends the message and returns it. The next symbol starts a new one."""
        return self._native.finish()


class RangeDecoder:
    """Decodes a message of a `RangeEncoder`. Other bytes may follow it."""

    def __init__(self, data: object) -> None:
        self._native = _native.RangeDecoder(owned_bytes(data))

    def decode(self, model: Model, count: int | None = None) -> Any:
        """An array in the model's shape. A single model gives an int, or an array of `count`."""
        return _decoded(self._native.decode, model, count)

    def finish(self) -> int:
        """Checks that the message ends here, and returns its length. This is no checksum."""
        return self._native.finish()


class Stack:
    """Codes symbols last in, first out, with rANS. Pushes and pops may alternate, for bits back.

    >>> from tansy_ans import Laplace
    >>> stack, model = Stack(), Laplace(0, 2, low=-99, high=99)
    >>> stack.push([1, 2, 3], model)
    >>> stack.push(-7, model)
    >>> stack = Stack(stack.to_bytes())
    >>> stack.pop(model), stack.pop(model, 3).tolist(), stack.is_empty()
    (-7, [1, 2, 3], True)
    """

    def __init__(self, data: object = None) -> None:
        """An empty stack, or the one whose `to_bytes` gave `data`."""
        self._native = _native.Stack(None if data is None else owned_bytes(data))

    def push(self, symbols: object, model: Model) -> None:
        """As `RangeEncoder.encode`. One `pop` gives an array back in its own order."""
        self._native.push(*_arguments(symbols, model))

    def pop(self, model: Model, count: int | None = None) -> Any:
        """As `RangeDecoder.decode`."""
        return _decoded(self._native.pop, model, count)

    def to_bytes(self) -> bytes:
        """The stack as it stands. It can be used further."""
        return self._native.to_bytes()

    def is_empty(self) -> bool:
        """Whether every symbol has been popped."""
        return self._native.is_empty()

    def __reduce__(self) -> tuple[object, tuple[bytes]]:
        return Stack, (self.to_bytes(),)
