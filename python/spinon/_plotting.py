"""Draws results with Matplotlib."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _extras
from ._input import Reals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._result import Result

SYMBOLS = {"q": "q", "omega": "ω", "j": "j", "t": "t"}

# Values under this fraction of the largest are background, and do not count for the scale of colours.
BACKGROUND = 1e-4

# A verdict with a fault is long, and is broken into lines of this many characters.
TITLE_WIDTH = 70


def axes(ax: Axes | None) -> Axes:
    """The axes that were given, or those of a new figure."""
    return _extras.pyplot().subplots(layout="constrained")[1] if ax is None else ax


def label(name: str, unit: str | None) -> str:
    """The label of an axis."""
    return f"{name} ({unit.replace('rlu', 'r.l.u.')})" if unit else name


def curve(
    result: Result[np.float64], ax: Axes | None, name: str, style: dict[str, Any], place: str | None = None
) -> Axes:
    """Draws a result that has one axis."""
    ax = axes(ax)
    ((axis, points),) = result.axes.items()
    errors = np.zeros_like(result.values) if result.errors is None else result.errors
    points, rows = _with_gaps(result, axis, points, np.stack([result.values, errors], axis=1))
    values, errors = rows.T
    (line,) = ax.plot(points, values, **style)
    if result.errors is not None:
        ax.fill_between(points, values - errors, values + errors, color=line.get_color(), alpha=0.3, lw=0)
    ax.set(xlabel=label(SYMBOLS[axis], result._unit(axis)), ylabel=label(name, result._unit("value")))
    # The place of a cut does not describe a figure of several.
    _title(result, ax, place if len(ax.lines) == 1 else None)
    return ax


def image(
    result: Result[Any],
    ax: Axes | None,
    names: tuple[str, str],
    values: Reals,
    quantile: float,
    colorbar: bool,
    style: dict[str, Any],
    name: str | None = None,
    signed: bool = False,
) -> Axes:
    """Draws `values` as colours. Their first dimension is along `names[0]`, which is horizontal."""
    sizes = np.abs(values)
    visible = sizes[sizes > BACKGROUND * sizes.max()]
    limit = float(np.quantile(visible, quantile)) if visible.size else 1.0
    style = {name: value for name, value in style.items() if value is not None}
    scale = {} if "norm" in style else {"vmin": -style.get("vmax", limit) if signed else 0.0, "vmax": limit}
    style = {"cmap": "RdBu_r" if signed else "viridis", "rasterized": True, **scale, **style}

    x, y = (result.axes[own] for own in names)
    if names[0] == "j":
        x, values = x - len(x) // 2, np.roll(values, len(x) // 2, axis=0)
    x, values = _with_gaps(result, names[0], x, values)
    y, order = np.unique(y, return_index=True)

    ax = axes(ax)
    mesh = ax.pcolormesh(x, y, values[:, order].T, shading="nearest", **style)
    ax.set_xlabel(label(SYMBOLS[names[0]], result._unit(names[0])))
    ax.set_ylabel(label(SYMBOLS[names[1]], result._unit(names[1])))
    if colorbar:
        title = label(name or result._quantity, result._unit("value"))
        ax.figure.colorbar(mesh, ax=ax, label=title, extend="both" if signed else "max")
    _title(result, ax, None)
    return ax


def _with_gaps(result: Result[Any], axis: str, points: NDArray[Any], rows: Reals) -> tuple[Reals, Reals]:
    """Gives NaN to the momenta that a window leaves out, so that nothing is drawn across them."""
    if axis != "q":
        return points, rows
    step = (1.0 if result.parameters.q_unit == "rlu" else 2 * np.pi) / result.parameters.sites
    places = np.rint((points - points[0]) / step).astype(int)
    filled = np.full((places[-1] + 1, rows.shape[1]), np.nan)
    filled[places] = rows
    return points[0] + step * np.arange(len(filled)), filled


def _title(result: Result[Any], ax: Axes, place: str | None) -> None:
    """Names the parameters and the verdict. A doubtful verdict is red, and no later curve replaces it."""
    if ax.title.get_gid() == "doubtful":
        return
    verdict = textwrap.fill(f"{place}; {result.verdict}" if place else str(result.verdict), TITLE_WIDTH)
    warning: dict[str, Any] = {"color": "firebrick", "gid": "doubtful"} if result.verdict.is_doubtful else {}
    ax.set_title(f"{result.parameters}\n{verdict}", fontsize="medium", **warning)
