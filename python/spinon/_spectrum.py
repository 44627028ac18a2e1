"""The result of a scan or a sample."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _extras
from ._handle import Handle
from ._input import Path, Reals, optional, read_only, real, sequence, text
from ._map_request import map_request, width_table
from ._origin import Parameters, Verdict, attributes, warn_if_doubtful
from ._record import Run, run_of
from ._results import Correlator, EqualTime, Map, StaticFactor

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset


class Spectrum:
    """The lines of one component, with the evidence of how complete they are.

    It comes from `scan`, `sample`, `load` or `combine`, and prints as a summary. A line is one excited
    state α, with the weight |⟨α|S_q|ground⟩|². The arrays `k`, `q`, `omega`, `weight` and `replica` have
    one entry a line, mirror images included.

    Attributes:
        parameters: The chain, ground state, component and units.
        verdict: How far the result can be trusted.
    """

    def __init__(self, core: _core.Spectra) -> None:
        self._core = core
        parameters, verdict = core.origin()
        self.parameters = Parameters(**parameters)
        self.verdict = Verdict(**verdict)

    @cached_property
    def _lines(self) -> _core._Lines:
        return self._core.lines()

    @property
    def k(self) -> NDArray[np.int64]:
        """The momentum index of each line, from 0 to N − 1."""
        return read_only(self._lines["k"])

    @property
    def q(self) -> Reals:
        """The momentum of each line, 2πk/N in radians or k/N in reciprocal lattice units."""
        return np.array(self._core.momenta())[self.k]

    @property
    def omega(self) -> Reals:
        """The energy of each line above the ground state, with the Zeeman term."""
        return read_only(self._lines["omega"])

    @property
    def weight(self) -> Reals:
        """The weight of each line. In a sum of channels it includes the factor of its channel."""
        return read_only(self._lines["weight"])

    @property
    def replica(self) -> NDArray[np.int16]:
        """The replica of each line that a sample drew at random, and −1 for an exact line."""
        return read_only(self._lines["replica"])

    @property
    def saturation(self) -> float:
        """(1/N) Σ weight as a fraction of the sum rule. No weight is rescaled to meet that rule."""
        return self.verdict.saturation

    @property
    def saturation_error(self) -> float | None:
        """The standard error of the saturation, for a sample."""
        return self.verdict.saturation_error

    @property
    def states(self) -> int:
        """The number of states that were solved in all channels, mirror images not counted."""
        return sum(run.states for run in self.runs.values())

    @property
    def stop_reason(self) -> str:
        """Why the run ended, such as "target". If its channels differ, their reasons are joined by commas."""
        return ",".join(dict.fromkeys(run.stop_reason for run in self.runs.values()))

    @property
    def runs(self) -> dict[str, Run]:
        """How the run of each channel went."""
        return {record["channel"]: run_of(record) for record in self._core.records()}

    @property
    def channels(self) -> dict[str, Spectrum]:
        """A copy of the spectrum of each channel that the component is made of."""
        return {own.parameters.component: own for own in map(Spectrum, self._core.channels())}

    @property
    def weight_by_strings(self) -> dict[str, float]:
        """The fraction of the sum rule that each string content holds, the heaviest first."""
        return dict(self._core.weight_by_strings())

    @property
    def strings(self) -> list[str] | None:
        """The string contents of a part from `with_strings`, and None for a whole run."""
        return self._core.strings()

    def with_strings(self, strings: str | Iterable[str]) -> Spectrum:
        """The part that comes from the states with one string content, or with any one of several.

        A content names the strings that a state has besides its real roots: "real" for none, "2+" for one
        two-string, "2x2+" for two, or "1- 2+" for one of each. The parts of all contents add up to the whole.
        A part has its own `saturation` and errors, and its `verdict` says how complete the whole run was.

        Raises:
            ValueError: If the run kept no lines, if they do not know their strings, as in the files of
                spinon 0.2.0, or if the run did not search such states.

        >>> whole = scan(GroundState(sites=28, delta=2, down=5), "pm")
        >>> list(whole.weight_by_strings)[:2]
        ['real', '2+']
        >>> whole.with_strings("2+").map().verdict.is_doubtful
        False
        """
        names = strings if isinstance(strings, Iterable) and not isinstance(strings, str) else [strings]
        return Spectrum(self._core.with_strings([text("strings", name) for name in names]))

    @overload
    def quantum_numbers(self, lines: int | np.integer[Any]) -> dict[str, list[float]]: ...
    @overload
    def quantum_numbers(
        self, lines: slice | list[int] | NDArray[Any] | None = None
    ) -> list[dict[str, list[float]]]: ...
    def quantum_numbers(self, lines: Any = None) -> dict[str, list[float]] | list[dict[str, list[float]]]:
        """The quantum numbers of the state behind a line, as `Eigenstate` takes them.

        The scan must have had `keep_quantum_numbers=True`. A state with more than N/2 down spins has the
        numbers of its spin flip, and at Δ = 1 every state has those of the highest member of its multiplet.

        Args:
            lines: An index into `weight`. Several indices, a slice or a mask give a list, and so does the
                default, which is all lines. Each call reads through the lines, so ask for many at once.

        >>> spectrum = scan(GroundState(sites=20, delta=0.5, down=3), "mp", keep_quantum_numbers=True)
        >>> spectrum.quantum_numbers(spectrum.weight.argmax())
        {'1+': [-0.5, 0.5]}
        """
        chosen = np.arange(len(self.weight))[slice(None) if lines is None else lines]
        places: list[int] = np.ravel(chosen).tolist()
        found = dict(zip(sorted(set(places)), self._core.quantum_numbers(set(places)), strict=True))
        states: list[dict[str, list[float]]] = [{} for _ in places]
        for state, place in zip(states, places, strict=True):
            for kind, number in found[place]:
                state.setdefault(kind, []).append(number)
        return states[0] if np.ndim(chosen) == 0 else states

    def map(
        self,
        omega: ArrayLike | None = None,
        *,
        fwhm: float | Callable[[float], float] | None = None,
        lorentzian: bool = False,
        q_fwhm: float | None = None,
        normalization: str = "two-pi",
        point_values: bool = False,
        without_bragg: bool = False,
    ) -> Map:
        """S(q, ω) at the chain's own momenta, on a grid of energies.

        Args:
            omega: The centres of the bins, evenly spaced. By default they cover nearly all weight.
            fwhm: The full width at half maximum of each line, or a function that gives it for the line's
                energy. The default is 16 |J|/N, but at most |J|/4, which hides the single levels.
            lorentzian: Whether the lines are Lorentzians, and not Gaussians.
            q_fwhm: The FWHM of a Gaussian resolution in momentum, in the spectrum's unit.
            normalization: "two-pi" for 2π Σ w δ(ω − ω_α), or "neutron" for the same without 2π.
            point_values: Whether to give the density at each energy, and not its average over the bin.
            without_bragg: Whether to leave out the elastic line of a gapped chain at q = π.
        """
        request = map_request(
            omega,
            width_table(fwhm, self._core.highest_energy(), omega)
            if callable(fwhm)
            else optional(real, "fwhm", fwhm),
            lorentzian=lorentzian,
            q_fwhm=q_fwhm,
            normalization=normalization,
            point_values=point_values,
            without_bragg=without_bragg,
        )
        result = Map(Handle(self._core.map, request))
        if not self.verdict.is_doubtful:
            warn_if_doubtful(result.parameters, result.verdict)
        return result

    def static_factor(self) -> StaticFactor:
        """S(q) = Σ weight, at each momentum. For "zz" it is connected."""
        return StaticFactor(Handle(self._core.static_factor))

    def equal_time(self, *, full: bool = False) -> EqualTime:
        """C(j) at every distance. ⟨SᶻSᶻ⟩ is connected, unless `full` adds m² to it."""
        return EqualTime(Handle(self._core.equal_time, bool(full)))

    def correlator(self, times: ArrayLike, *, full: bool = False) -> Correlator:
        """C(j, t) at every distance, and at any `times` in ħ over the unit of J.

        ⟨SᶻSᶻ⟩ is connected, unless `full` adds m² to it.
        """
        return Correlator(Handle(self._core.correlator, sequence("times", times), bool(full)))

    def first_moments(self) -> dict[str, Reals]:
        """The sum rule for Σ ω w at each momentum, as the columns of a table.

        They are "k", "q" in radians, "found", "expected", "fraction" and, for a sample, "error". In a field
        the transverse rule holds only for "mp" and "pm" together, as in the component "xx".
        """
        return {name: np.array(column) for name, column in self._core.first_moments()}

    def in_units(self, *, energy_unit: str | None = None, q_unit: str | None = None) -> Spectrum:
        """The same spectrum with energies in "meV" or "K", or momenta in "rad" or "rlu".

        If the unit of J had no name, `energy_unit` only names it.
        """
        return Spectrum(self._core.in_units(energy_unit, q_unit or self.parameters.q_unit))

    def save(self, path: Path) -> None:
        """Saves the whole spectrum, for `spinon.load` and for `spinon show` on the command line."""
        self._core.save(path)

    def write_lines(self, path: Path) -> None:
        """Writes the columns k, omega, weight and replica: as `.npy` if the name ends so, and else as CSV."""
        self._core.write_lines(path)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the default `map`, as `Map.plot` does."""
        return self.map().plot(ax, **style)

    def to_xarray(self) -> Dataset:
        """The lines as a dataset along the dimension `line`."""
        unit = self.parameters.energy_unit
        coordinates = {
            "k": ("line", self.k),
            "q": ("line", self.q, {"units": self.parameters.q_unit}),
            "omega": ("line", self.omega, {"units": unit} if unit else {}),
        }
        columns = {"weight": ("line", self.weight), "replica": ("line", self.replica)}
        dataset: Dataset = _extras.xarray().Dataset(
            columns, coordinates, attributes(self.parameters, self.verdict)
        )
        return dataset

    def __reduce__(self) -> tuple[Any, ...]:
        return Spectrum, (self._core,)

    def __str__(self) -> str:
        return self._core.summary()

    def __repr__(self) -> str:
        return f"<spinon.Spectrum: {self.parameters}; {self.states:,} states, {self.verdict}>"
