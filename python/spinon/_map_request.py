"""Puts the options of a map into the form that the core takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._input import optional, real, sequence, text

if TYPE_CHECKING:
    from ._core import _MapRequest

# A width that depends on energy is linear between this many energies.
WIDTH_POINTS = 4097

# Energies count as evenly spaced if each is within this part of a step of its place, or within the rounding
# of single precision.
SPACING_TOLERANCE = 1e-4


def map_request(
    omega: ArrayLike | None,
    fwhm: float | list[tuple[float, float]] | None,
    *,
    q_fwhm: float | None,
    without_bragg: bool,
    lorentzian: bool = False,
    normalization: str = "two-pi",
    point_values: bool = False,
) -> _MapRequest:
    """The request for a map. `fwhm` is a number, or a table from `width_table`."""
    if lorentzian and fwhm is None:
        raise ValueError("a Lorentzian needs a fwhm")
    return {
        "omega": optional(_axis, "omega", omega),
        "fwhm": fwhm,
        "lorentzian": bool(lorentzian),
        "q_fwhm": optional(real, "q_fwhm", q_fwhm) or None,
        "normalization": text("normalization", normalization),
        "point_values": bool(point_values),
        "without_bragg": bool(without_bragg),
    }


def _axis(name: str, values: ArrayLike) -> tuple[float, float, int]:
    given = np.array(sequence(name, values))
    if len(given) >= 2 and np.isfinite(given).all():
        even, step = np.linspace(given[0], given[-1], len(given), retstep=True)
        tolerance = SPACING_TOLERANCE * step + float(np.finfo(np.float32).eps) * np.abs(given).max()
        if step > 0 and np.abs(given - even).max() <= tolerance:
            return float(given[0]), float(given[-1]), len(given)
    raise ValueError(
        f"{name} must be at least two energies that rise in even steps, as from numpy.linspace; "
        "a spinon.Model takes any points"
    )


def width_table(
    fwhm: Callable[[float], float], highest_line: float, omega: ArrayLike | None
) -> list[tuple[float, float]]:
    """The width at energies from 0 to the highest line.

    An instrument's resolution may have no meaning above the map, so it is taken as constant from the first
    energy there at which it is not positive.
    """
    axis = optional(_axis, "omega", omega)
    top = highest_line if axis is None else max(axis[1], 0.0)
    table = []
    for energy in np.unique(np.linspace(0.0, highest_line, WIDTH_POINTS)).tolist():
        if energy <= top:
            width = real("fwhm", fwhm(energy))
        else:
            try:
                with np.errstate(all="ignore"):
                    width = real("fwhm", fwhm(energy))
            except (ArithmeticError, TypeError, ValueError):
                break
            if not 0 < width < np.inf:
                break
        table.append((energy, width))
    return table
