"""Turns the arguments of a model, which may be arrays of any shape, into flat requests to the core."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ._input import Reals, reals

# The core takes one value of each of these, so points that differ in them need a request each.
PARAMETERS = ("coupling", "field", "delta")

Evaluate = Callable[[dict[str, Any]], list[Reals]]


def broadcast(evaluate: Evaluate, arguments: dict[str, Any], outputs: int) -> list[Any]:
    """The `outputs` arrays of `evaluate`, in the common shape of the `arguments`.

    xarray objects are broadcast by the names of their dimensions, and give xarray objects.
    """
    xarray = sys.modules.get("xarray")
    if xarray is None or not any(isinstance(value, xarray.DataArray) for value in arguments.values()):
        return _broadcast_arrays(evaluate, arguments, outputs)

    def on_arrays(*values: Any) -> Any:
        results = _broadcast_arrays(evaluate, dict(zip(arguments, values, strict=True)), outputs)
        return tuple(results) if outputs > 1 else results[0]

    results = xarray.apply_ufunc(
        on_arrays, *arguments.values(), output_core_dims=[()] * outputs, keep_attrs="drop_conflicts"
    )
    # The name and the attributes of an argument do not describe the result, but its coordinates do.
    results = results if outputs > 1 else [results]
    return [xarray.DataArray(result.data, result.coords, result.dims) for result in results]


def elementwise(function: Callable[[Reals], Reals], name: str, values: Any) -> Reals:
    """A function of each of the `values`. An xarray object keeps its dimensions and coordinates."""
    result: Reals = function(reals(name, values))
    xarray = sys.modules.get("xarray")
    if xarray is not None and isinstance(values, xarray.DataArray):
        result = xarray.DataArray(result, values.coords, values.dims)
    return result


def _broadcast_arrays(evaluate: Evaluate, arguments: dict[str, Any], outputs: int) -> list[Any]:
    arrays = {name: reals(name, value) for name, value in arguments.items()}
    try:
        shape = np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = ", ".join(f"{name} has {array.shape}" for name, array in arrays.items() if array.ndim)
        raise ValueError(
            f"the shapes do not broadcast together: {shapes}. For a grid, give q[:, None] and omega"
        ) from None
    columns = {name: _column(array, shape) for name, array in arrays.items() if name not in PARAMETERS}
    flags = {"fwhm_varies": "fwhm" in arrays and arrays["fwhm"].ndim > 0}
    if all(arrays[name].ndim == 0 for name in PARAMETERS):
        results = evaluate({**columns, **flags, **{name: float(arrays[name]) for name in PARAMETERS}})
    else:
        rows = np.stack([np.broadcast_to(arrays[name], shape).ravel() for name in PARAMETERS], axis=1)
        results = [np.full(len(rows), np.nan) for _ in range(outputs)]
        for points in _equal_rows(rows):
            own = {name: column if column.size == 1 else column[points] for name, column in columns.items()}
            parts = evaluate({**own, **flags, **dict(zip(PARAMETERS, rows[points[0]], strict=True))})
            for result, part in zip(results, parts, strict=True):
                result[points] = part
    return [result.reshape(shape)[()] for result in results]


def _column(array: Reals, shape: tuple[int, ...]) -> Reals:
    """One number for all points, or one for each, in a block of memory that the core can read."""
    full = array if array.size == 1 else np.broadcast_to(array, shape)
    return np.require(full.ravel(), requirements=["C_CONTIGUOUS", "ALIGNED"])


def _equal_rows(rows: Reals) -> list[Any]:
    """The indices of each set of equal rows. A row that is not finite is in none."""
    indices = np.flatnonzero(np.isfinite(rows).all(axis=1))
    indices = indices[np.lexsort(rows[indices].T)]
    starts = np.flatnonzero(np.diff(rows[indices], axis=0).any(axis=1)) + 1
    return np.split(indices, starts) if indices.size else []
