"""The model for fitting."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._broadcast import broadcast
from ._input import Path, Reals, count, optional, real, text
from ._origin import AccuracyWarning
from ._progress import Bar
from ._query import Query


class Estimate(NamedTuple):
    """The values of a `Model`, and how far each may be from that of the infinite chain.

    The errors are estimates and not bounds, and those of neighbouring points are correlated.

    Attributes:
        values: S(q, ω) at each point.
        errors: The sum of the three errors that follow.
        finite_size: The difference from the model of a chain half as long, interpolation included.
        sampling: The standard error from the states that were drawn at random.
        missing_weight: The error from the part of the sum rule that was not found.
    """

    values: Reals
    errors: Reals
    finite_size: Reals
    sampling: Reals
    missing_weight: Reals


class Model:
    """S(q, ω) of one component as a smooth function of q, ω, J, the field and Δ. Call it to evaluate it.

    It computes spectra, its nodes, at a few values of the magnetisation and of Δ as it needs them, and
    interpolates between them. So the first call takes seconds or minutes, and later ones nearby take
    milliseconds. Its values do not depend on what it was asked before. A pickle keeps its nodes.

    A node that exceeds a sum rule is never used or kept: one from a cache or a pickle is computed again, and
    a new one raises ValueError. A doubtful node, such as one with under 95% of its weight, gives one
    `AccuracyWarning`, and stays listed in `warnings`.

    Args:
        sites: The even length N of the ring. 100 serves most fits.
        delta: The Δ of a call that names none. It needs no interpolation, so give the value you expect.
        component: "zz", "mp", "pm", "xx", "trace", or "neutron" for sin²θ Sᶻᶻ + (1 + cos²θ) Sˣˣ.
        angle: For "neutron", the angle θ in degrees between the scattering vector and the spins' z axis.
            The default is 90.
        accuracy: The relative noise to which each node is computed.
        energy_unit: The unit of J, "meV" or "K". It is needed only for a field in tesla.
        q_unit: The unit of all momenta: "rad", or "rlu" for a zone from 0 to 1.
        normalization: "two-pi" for 2π Σ w δ(ω − ω_α), or "neutron" for the same without 2π.
        without_bragg: Whether to leave out the elastic line of a gapped chain at q = π.
        spread_levels: Whether to spread each level of the ring over the part of the continuum that it stands
            for, which removes ripples. That is the default from 64 sites on. Without it, the model at a
            node is that node's map.
        cache: A folder that keeps the nodes between sessions. Any models and processes can share it.
        threads: The number of threads that compute nodes. The default is all cores.
        progress: Whether to show a bar once a call has taken a second.

    >>> model = Model(sites=40, delta=1.0, component="zz")
    >>> model([[1.0], [2.0]], [0.5, 1.0, 1.5], coupling=0.9, field=1.5, fwhm=0.3).shape
    (2, 3)
    """

    def __init__(
        self,
        sites: int,
        delta: float,
        component: str,
        *,
        angle: float | None = None,
        accuracy: float = 0.01,
        energy_unit: str | None = None,
        q_unit: str = "rad",
        normalization: str = "two-pi",
        without_bragg: bool = False,
        spread_levels: bool | None = None,
        cache: Path | None = None,
        threads: int | None = None,
        progress: bool = True,
    ) -> None:
        settings: _core._ModelSettings = {
            "sites": count("sites", sites),
            "delta": real("delta", delta),
            "component": text("component", component),
            "angle": optional(real, "angle", angle),
            "accuracy": real("accuracy", accuracy),
            "energy_unit": optional(text, "energy_unit", energy_unit),
            "q_unit": text("q_unit", q_unit),
            "normalization": text("normalization", normalization),
            "without_bragg": bool(without_bragg),
            "spread_levels": None if spread_levels is None else bool(spread_levels),
            "cache": None if cache is None else os.path.abspath(os.path.expanduser(cache)),
            "threads": optional(count, "threads", threads),
        }
        self._settings, self._progress = settings, bool(progress)
        self._core = _core.Model(settings)
        self._warned: set[str] = set()

    def __call__(
        self,
        q: ArrayLike,
        omega: ArrayLike,
        *,
        coupling: ArrayLike = 1.0,
        field: ArrayLike | None = None,
        tesla: ArrayLike | None = None,
        g_factor: float | None = None,
        delta: ArrayLike | None = None,
        fwhm: ArrayLike | Callable[[float], float] | None = None,
        lorentzian: bool = False,
        q_fwhm: float | None = None,
        q_width: ArrayLike | None = None,
        omega_width: ArrayLike | None = None,
        integrate: bool = False,
        powder: bool | Literal["fixed-angle"] = False,
    ) -> Reals:
        """S(q, ω), in 1 over the unit of J, with no g-factor or magnetic form factor.

        All arrays are broadcast together, and xarray objects by the names of their dimensions. A point with
        a NaN, or one that is masked, gives NaN there. Ctrl-C keeps the nodes that are finished.

        Args:
            q: The momentum along the chain, in any zone.
            omega: The energy transfer, measured like J.
            coupling: The exchange J, of either sign.
            field: The field h = g μ_B B along z: an energy like J, not h/J. The default is 0.
            tesla: The field B in tesla instead. It needs `g_factor`, and the model's `energy_unit`.
            g_factor: The g of that field.
            delta: The anisotropy Δ. The default is the model's.
            fwhm: The full width at half maximum of the resolution in energy. An array gives each point its
                own. A function takes the energy of a line, and is called only from 0 to
                (2.5 + |Δ|) |J| + |h|, where it must be positive. The default is 16 |J|/N, but at most |J|/4.
            lorentzian: Whether that resolution is a Lorentzian, and not a Gaussian.
            q_fwhm: The FWHM of a Gaussian resolution in momentum.
            q_width: Averages over a bin of this width around each q.
            omega_width: Averages over a bin of this width around each ω.
            integrate: Whether to integrate over those bins, and not to average.
            powder: Whether to average over all directions of the chain. Each q is then |Q| a, with a the
                distance between spins. With True the spins' z axis lies along the chain, and `angle` plays
                no part. With "fixed-angle" every grain has that angle, which is right for Δ = 1 in a field.
        """
        query = Query(
            q=q,
            omega=omega,
            coupling=coupling,
            field=field,
            tesla=tesla,
            g_factor=g_factor,
            delta=delta,
            fwhm=fwhm,
            lorentzian=lorentzian,
            q_fwhm=q_fwhm,
            q_width=q_width,
            omega_width=omega_width,
            integrate=integrate,
            powder=powder,
        )
        values: Reals = self._evaluate(query, with_errors=False)[0]
        return values

    def estimate(self, q: ArrayLike, omega: ArrayLike, **options: Any) -> Estimate:
        """The values with the model's own errors. It takes the arguments of a call.

        It needs the nodes of a chain of half the length too, and is some tens of times slower than a call.
        """
        return Estimate(*self._evaluate(Query(q, omega, **options), with_errors=True))

    def _evaluate(self, query: Query, with_errors: bool) -> list[Any]:
        options = {**query.options(), "with_errors": with_errors}
        outputs = len(Estimate._fields) if with_errors else 1
        arrays = query.arrays(self.delta, self.energy_unit)
        with Bar("model", self._progress) as report:
            results = broadcast(lambda own: self._core.evaluate({**options, **own}, report), arrays, outputs)
        for message in self.warnings:
            if message not in self._warned:
                warnings.warn(message, AccuracyWarning, stacklevel=3)
                self._warned.add(message)
        return results

    @property
    def sites(self) -> int:
        """The length N of the ring."""
        return self._settings["sites"]

    @property
    def delta(self) -> float:
        """The Δ of a call that names none."""
        return self._settings["delta"]

    @property
    def component(self) -> str:
        """The name of the component."""
        return self._settings["component"]

    @property
    def energy_unit(self) -> str | None:
        """The name of the unit of J, if it was given."""
        return self._settings["energy_unit"]

    @property
    def q_unit(self) -> str:
        """The unit of momenta."""
        return self._settings["q_unit"]

    @property
    def nodes(self) -> int:
        """The number of spectra that it has in memory."""
        return self._core.node_count()

    @property
    def warnings(self) -> list[str]:
        """One message for each doubtful node in memory."""
        return self._core.warnings()

    def __getstate__(self) -> tuple[_core._ModelSettings, bool, list[bytes]]:
        return self._settings, self._progress, self._core.nodes()

    def __setstate__(self, state: tuple[_core._ModelSettings, bool, list[bytes]]) -> None:
        self._settings, self._progress, nodes = state
        self._core = _core.Model(self._settings)
        self._warned = set()
        for node in nodes:
            self._core.insert(node)

    def __repr__(self) -> str:
        given = [f"{name}={value!r}" for name, value in self._settings.items() if value is not None]
        return f"<spinon.Model({', '.join(given)}) with {self.nodes} nodes>"
