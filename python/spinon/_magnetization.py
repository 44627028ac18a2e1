"""The magnetisation against the field."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _extras, _plotting
from ._input import Reals, chain
from ._progress import Bar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset


@dataclass(frozen=True, eq=False, repr=False)
class MagnetizationCurve:
    """The plateaus of the magnetisation, from m = 0 up to saturation. Each array has one entry a plateau.

    Attributes:
        sites, delta, coupling, energy_unit: The chain, as it was given.
        down: The number M of down spins.
        magnetization: m = 1/2 − M/N.
        lower_field: The field at which the plateau begins.
        upper_field: The field at which it ends, which is infinite for the last.
        exchange_energy: The energy of its ground state, without the Zeeman term.
    """

    sites: int
    delta: float
    coupling: float
    energy_unit: str | None
    down: NDArray[np.int64]
    magnetization: Reals
    lower_field: Reals
    upper_field: Reals
    exchange_energy: Reals

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the staircase on `ax`, or in a new figure, and returns the axes. `style` goes to `step`."""
        ax = _plotting.axes(ax)
        starts = np.maximum(self.lower_field, 0.0)
        end = starts[-1] + 0.1 * max(starts[-1], abs(self.coupling))
        steps = np.append(self.magnetization, self.magnetization[-1])
        ax.step(np.append(starts, end), steps, where="post", **style)
        ax.set(xlabel=_plotting.label("$h$", self.energy_unit), ylabel="$m$")
        ax.set_title(self._title(), fontsize="medium")
        return ax

    def to_xarray(self) -> Dataset:
        """The plateaus as a dataset along `down`."""
        unit = {"units": self.energy_unit} if self.energy_unit else {}
        energies = ("lower_field", "upper_field", "exchange_energy")
        dataset: Dataset = _extras.xarray().Dataset(
            {name: ("down", getattr(self, name), unit) for name in energies},
            coords={"down": self.down},
            attrs={"sites": self.sites, "delta": self.delta, "coupling": self.coupling},
        )
        return dataset.assign(magnetization=("down", self.magnetization))

    def _title(self) -> str:
        unit = f" {self.energy_unit}" if self.energy_unit else ""
        return f"N = {self.sites}, Δ = {self.delta:g}, J = {self.coupling:.4g}{unit}"

    def __repr__(self) -> str:
        return f"<spinon.MagnetizationCurve: {self._title()}; saturated from h = {self.lower_field[-1]:.6g}>"


def magnetization_curve(
    sites: int, delta: float, *, coupling: float = 1.0, energy_unit: str | None = None, progress: bool = True
) -> MagnetizationCurve:
    """Every plateau of the magnetisation of a ring. The arguments are those of `GroundState` and `scan`.

    >>> magnetization_curve(sites=20, delta=1)
    <spinon.MagnetizationCurve: N = 20, Δ = 1, J = 1; saturated from h = 2>
    """
    numbers = chain(sites, delta, coupling)
    with Bar("magnetisation", progress) as report:
        curve = _core.magnetization_curve(numbers, energy_unit, report)
    return MagnetizationCurve(
        *numbers,
        energy_unit=curve["energy_unit"],
        down=np.array(curve["down"], dtype=np.int64),
        magnetization=np.array(curve["magnetization"]),
        lower_field=np.array(curve["lower_field"]),
        upper_field=np.array(curve["upper_field"]),
        exchange_energy=np.array(curve["exchange_energy"]),
    )
