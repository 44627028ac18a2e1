"""Maps, cuts, static factors and correlators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _plotting
from ._handle import Handle, call_method
from ._input import Reals, sequence
from ._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Map(Result[np.float64]):
    """The broadened S(q, ω), in 1 over the unit of J. `values[i, n]` is at `q[i]` and `omega[n]`."""

    _quantity = "S(q, ω)"

    @property
    def q(self) -> Reals:
        """The momenta, which are the chain's own."""
        return self.axes["q"]

    @property
    def omega(self) -> Reals:
        """The centres of the bins of energy."""
        return self.axes["omega"]

    @property
    def integral(self) -> float:
        """The part of (1/N) Σ w that is on the grid."""
        return self._numbers["integral"]

    @property
    def weight_outside(self) -> float:
        """The part of (1/N) Σ w that lies below or above the grid after broadening."""
        return self._numbers["weight_outside"]

    @property
    def noise(self) -> float | None:
        """For a sample, the mean size of the random errors over the mean value."""
        return self._numbers.get("noise")

    def cut(self, *, q: ArrayLike | None = None, omega: ArrayLike | None = None) -> Cut:
        """A cut at one `q`, in any zone, or at one `omega`.

        A number gives the nearest row or column. A pair (low, high) gives the integral over that range.
        """
        if q is not None and omega is None:
            method, ends = "cut_in_momentum", sequence("q", q)
        elif omega is not None and q is None:
            method, ends = "cut_in_energy", sequence("omega", omega)
        else:
            raise ValueError("give exactly one of q and omega")
        if len(ends) not in (1, 2):
            raise ValueError(f"a cut takes one number or a pair (low, high), not {len(ends)} numbers")
        return Cut(Handle(call_method, self._handle, method, ends[0], ends[1] if ends[1:] else None))

    def plot(
        self, ax: Axes | None = None, *, quantile: float = 0.99, colorbar: bool = True, **style: Any
    ) -> Axes:
        """Draws the map on `ax`, or in a new figure, and returns the axes.

        The colours end at this `quantile` of the visible values, so that a singular edge does not hide the
        continuum. `style` goes to `pcolormesh`, and its `vmax` or `norm` replaces that scale.
        """
        return _plotting.image(self, ax, ("q", "omega"), self.values, quantile, colorbar, style)

    def _unit(self, name: str) -> str | None:
        energy = self.parameters.energy_unit
        return (energy and f"1/{energy}") if name == "value" else super()._unit(name)


class Cut(Result[np.float64]):
    """S(q, ω) along one axis of a `Map`, at one point of the other or integrated over a range of it."""

    _quantity = "S(q, ω)"

    @property
    def along(self) -> str:
        """The name of the axis that it runs along, "q" or "omega"."""
        return next(iter(self.axes))

    @property
    def coordinates(self) -> Reals:
        """The momenta or the energies along it."""
        return self.axes[self.along]

    @property
    def at(self) -> float | tuple[float, float]:
        """The point of the other axis at which it was taken, or the range that it integrates over."""
        numbers = self._numbers
        return numbers["at"] if "at" in numbers else (numbers["low"], numbers["high"])

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the cut on `ax`, or in a new figure, and returns the axes. `style` goes to `Axes.plot`.

        A sample has a band of one standard error.
        """
        other, at = "ω" if self.along == "q" else "q", self.at
        if isinstance(at, tuple):
            name, place = f"∫ S(q, ω) d{other}", f"{other} from {at[0]:.4g} to {at[1]:.4g}"
        else:
            name, place = self._quantity, f"{other} = {at:.4g}"
        return _plotting.curve(self, ax, name, {"label": place, **style}, place)

    def _unit(self, name: str) -> str | None:
        if name != "value":
            return super()._unit(name)
        is_integral, energy = isinstance(self.at, tuple), self.parameters.energy_unit
        if energy is None or (is_integral and self.along == "q"):
            return None
        return f"{self.parameters.q_unit if is_integral else 1}/{energy}"


class StaticFactor(Result[np.float64]):
    """The static structure factor S(q) = Σ w."""

    _quantity = "S(q)"

    @property
    def q(self) -> Reals:
        """The momenta, which are the chain's own."""
        return self.axes["q"]

    @property
    def error_bound(self) -> float | None:
        """For a scan of the whole zone, what all the values together fall short by."""
        return self._numbers.get("error_bound")

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws S(q) on `ax`, or in a new figure, and returns the axes. `style` goes to `Axes.plot`."""
        return _plotting.curve(self, ax, self._quantity, style)


class EqualTime(Result[np.float64]):
    """The equal-time correlator C(j). `values[j]` is at the distance j, which may be negative."""

    _quantity = "C(j)"

    @property
    def j(self) -> NDArray[np.int64]:
        """The distances, from 0 to N − 1."""
        return self.axes["j"]

    @property
    def error_bound(self) -> float | None:
        """For a scan, the most by which any value can be wrong."""
        return self._numbers.get("error_bound")

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws C(j) on `ax`, or in a new figure, and returns the axes. `style` goes to `Axes.plot`."""
        return _plotting.curve(self, ax, self._quantity, {"marker": ".", **style})


class Correlator(Result[np.complex128]):
    """C(j, t) = ⟨Sⱼ(t) S₀(0)⟩ = (1/N) Σ w exp(−iqj − iωt).

    `values[n, j]` is at the time `t[n]` and the distance j, which may be negative. The real and imaginary
    parts of `errors` belong to those of the values.
    """

    _quantity = "C(j, t)"

    @property
    def t(self) -> Reals:
        """The times, as they were given."""
        return self.axes["t"]

    @property
    def j(self) -> NDArray[np.int64]:
        """The distances, from 0 to N − 1."""
        return self.axes["j"]

    @property
    def error_bound(self) -> float | None:
        """For a scan, the largest modulus that the error of any value can have, at any time."""
        return self._numbers.get("error_bound")

    def plot(
        self,
        ax: Axes | None = None,
        *,
        part: Literal["abs", "real", "imag"] = "abs",
        quantile: float = 0.99,
        colorbar: bool = True,
        **style: Any,
    ) -> Axes:
        """Draws one `part` of the light cone, with j = 0 in the middle. All else is as in `Map.plot`."""
        names = {"abs": "|C(j, t)|", "real": "Re C(j, t)", "imag": "Im C(j, t)"}
        if part not in names:
            raise ValueError(f"part = {part} is not allowed: it must be abs, real or imag")
        values = getattr(np, part)(self.values).T
        signed = part != "abs"
        return _plotting.image(self, ax, ("j", "t"), values, quantile, colorbar, style, names[part], signed)
