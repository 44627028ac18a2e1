"""Takes numbers and arrays as they come, and gives them in the forms that the core accepts."""

import operator
import os
import sys
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]

Value = TypeVar("Value")
Array = TypeVar("Array", bound=NDArray[Any])

# The largest count that the core can hold on any platform.
LARGEST_COUNT = 2 * sys.maxsize + 1


def real(name: str, value: Any) -> float:
    """One real number."""
    if isinstance(value, float):
        return value
    if value is None or np.ndim(value) != 0:
        raise TypeError(f"{name} must be one number, not {type(value).__name__}")
    return float(reals(name, value))


def count(name: str, value: Any) -> int:
    """One whole number that is not negative. A float such as 1e6 will do."""
    try:
        whole: int | None = operator.index(value)
    except TypeError:
        number = real(name, value)
        whole = int(number) if number.is_integer() else None
    if whole is None or not 0 <= whole <= LARGEST_COUNT:
        raise ValueError(
            f"{name} = {value} is not allowed: it must be a whole number from 0 to {LARGEST_COUNT:.1e}"
        )
    return whole


def reals(name: str, values: ArrayLike) -> Reals:
    """An array of any shape, in double precision. A masked entry becomes NaN."""
    array = np.asanyarray(values)
    if values is None or array.dtype.kind not in "biufO":
        kind = "None" if values is None else array.dtype.name
        raise TypeError(f"{name} must be made of real numbers, not {kind}")
    try:
        if isinstance(array, np.ma.MaskedArray):
            return np.ma.filled(array.astype(np.float64), np.nan)
        return np.asarray(array, dtype=np.float64)
    except (OverflowError, ValueError) as error:
        raise ValueError(f"{name} must be made of real numbers: {error}") from None


def sequence(name: str, values: ArrayLike) -> list[float]:
    """A list of real numbers, from one number or an array with one axis."""
    array = np.atleast_1d(reals(name, values))
    if array.ndim != 1:
        raise ValueError(f"{name} must have one axis, but its shape is {array.shape}")
    numbers: list[float] = array.tolist()
    return numbers


def text(name: str, value: Any) -> str:
    """A name, such as that of a component or a unit."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def optional(convert: Callable[[str, Any], Value], name: str, value: Any) -> Value | None:
    """The converted value, unless it is None."""
    return None if value is None else convert(name, value)


def chain(sites: int, delta: float, coupling: float) -> tuple[int, float, float]:
    """N, Δ and J."""
    return count("sites", sites), real("delta", delta), real("coupling", coupling)


def read_only(array: Array) -> Array:
    """Locks an array that belongs to a result, so that it stays what the result would save."""
    array.flags.writeable = False
    return array
