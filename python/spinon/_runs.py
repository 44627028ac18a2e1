"""The ways to get a spectrum: scan, sample, load and combine."""

from __future__ import annotations

import os
from collections.abc import Iterable

from numpy.typing import ArrayLike

from . import _core
from ._ground import GroundState
from ._input import Path, count, optional, real, sequence, text
from ._map_request import map_request
from ._origin import warn_if_doubtful
from ._progress import Bar
from ._spectrum import Spectrum


def scan(
    ground: GroundState,
    component: str,
    *,
    angle: float | None = None,
    target: float | None = None,
    max_states: float | None = None,
    max_seconds: float | None = None,
    cutoff: float | None = None,
    exhaustive: bool = False,
    size_limit: bool = True,
    without_bragg: bool = False,
    momenta: ArrayLike | None = None,
    bases: Iterable[str] | None = None,
    max_holes: int | None = None,
    ideal_strings: float | None = None,
    method: str | None = None,
    q_unit: str = "rad",
    keep_lines: bool = True,
    keep_quantum_numbers: bool = False,
    checkpoint: Path | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Spectrum:
    """Solves the states that a spin operator reaches from the ground state, the heaviest first.

    It ends at the first of `target`, `max_states`, `max_seconds` and `cutoff`. With none of them the target
    is 0.999. Unless the clock ends it, the result is the same to the last bit for any number of threads.
    Ctrl-C saves the checkpoint, if there is one, and raises KeyboardInterrupt.

    Args:
        ground: The ground state.
        component: A channel, which is "zz", "mp" for ⟨S⁻S⁺⟩ or "pm" for ⟨S⁺S⁻⟩. Or a sum of channels, which
            is "xx", "trace" or "neutron" for sin²θ Sᶻᶻ + (1 + cos²θ) Sˣˣ. Those share the budgets.
        angle: For "neutron", the angle θ in degrees between the scattering vector and the spins' z axis.
            The default is 90.
        target: The fraction of the sum rule to find.
        max_states: The most states to solve.
        max_seconds: The most wall-clock time to take.
        cutoff: The expected weight below which no state is visited.
        exhaustive: Whether to visit every state, which is for short chains.
        size_limit: Whether to refuse an exhaustive scan of more than 10⁷ states.
        without_bragg: Whether the target counts only the weight beside the elastic line of a gapped chain.
        momenta: The indices k of the only momenta 2πk/N to search, with their mirror images.
        bases: The only bases to search, such as "48×1+ 1×2+". The target is then a fraction of what they
            hold, which the scan can only estimate.
        max_holes: The most holes that a state may have.
        ideal_strings: Takes strings as ideal, and leaves out those that deviate by more than this.
        method: "strings" or "continuation". By default the size of the chain decides.
        q_unit: The unit of momenta in the results: "rad", or "rlu" for a zone from 0 to 1.
        keep_lines: Whether to keep the lines. S(q) and C(j) need only their sums.
        keep_quantum_numbers: Whether to keep the lines with the numbers of their states, for
            `Spectrum.quantum_numbers`. That takes the method "strings".
        checkpoint: A file to save the run to as it goes. If it exists, the run goes on from it.
        threads: The number of threads. The default is all cores.
        progress: Whether to show a bar once the run has taken a second.

    Warns:
        AccuracyWarning: If the result has less than 95% of its weight, or a weight that is wrong.

    >>> scan(GroundState(sites=40, delta=0.75, down=10), "zz", target=0.999).saturation >= 0.999
    True
    """
    common = _common(
        component, angle, max_states, max_seconds, momenta, method, q_unit, keep_lines, checkpoint, threads
    )
    goal: _core._ScanGoal = {
        "target": optional(real, "target", target),
        "cutoff": optional(real, "cutoff", cutoff),
        "exhaustive": bool(exhaustive),
        "size_limit": bool(size_limit),
        "bases": None if bases is None else [bases] if isinstance(bases, str) else list(bases),
        "max_holes": optional(count, "max_holes", max_holes),
        "ideal_strings": optional(real, "ideal_strings", ideal_strings),
        "without_bragg": bool(without_bragg),
        "keep_quantum_numbers": bool(keep_quantum_numbers),
    }
    with Bar("scan", progress) as report:
        return _judged(_core.scan(_core_of(ground), common, goal, report))


def sample(
    ground: GroundState,
    component: str,
    *,
    angle: float | None = None,
    accuracy: float | None = None,
    max_states: float | None = None,
    max_seconds: float | None = None,
    seed: int = 0,
    omega: ArrayLike | None = None,
    fwhm: float | None = None,
    q_fwhm: float | None = None,
    without_bragg: bool = False,
    momenta: ArrayLike | None = None,
    method: str | None = None,
    q_unit: str = "rad",
    keep_lines: bool = True,
    checkpoint: Path | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Spectrum:
    """Sums the heavy states exactly and estimates the rest without bias, for chains too long to `scan`.

    Its results have standard errors. The arguments that are not listed here are those of `scan`.

    Args:
        accuracy: The relative noise of the map at which to stop, such as 0.01.
        max_states: The number of states to solve. The default is 10⁶, or no limit with an accuracy.
        seed: It fixes the result, for any number of threads.
        omega, fwhm, q_fwhm, without_bragg: The map on which the accuracy is judged, as in `Spectrum.map`.

    >>> sample(GroundState(sites=40, delta=1, down=16), "pm", max_states=5000).saturation_error < 0.01
    True
    """
    common = _common(
        component, angle, max_states, max_seconds, momenta, method, q_unit, keep_lines, checkpoint, threads
    )
    if accuracy is None and (without_bragg or any(own is not None for own in (omega, fwhm, q_fwhm))):
        raise ValueError(
            "omega, fwhm, q_fwhm and without_bragg describe the map on which an accuracy is judged: "
            "give an accuracy too, or give them to Spectrum.map"
        )
    request = map_request(omega, optional(real, "fwhm", fwhm), q_fwhm=q_fwhm, without_bragg=without_bragg)
    goal = None if accuracy is None else (real("accuracy", accuracy), request)
    with Bar("sample", progress) as report:
        return _judged(_core.sample(_core_of(ground), common, count("seed", seed), goal, report))


def load(path: Path) -> Spectrum:
    """Opens a result that Python or the command line saved, or what a checkpoint holds so far.

    Raises:
        OSError: If the file cannot be read, is damaged, or is not one of spinon's.
    """
    return _judged(_core.load(path))


def combine(
    component: str, spectra: Spectrum | Iterable[Spectrum], *, angle: float | None = None
) -> Spectrum:
    """Makes a component from the channels of spectra of one ground state, without solving anything again.

    >>> trace = scan(GroundState(sites=12, delta=0.5, down=3), "trace")
    >>> combine("neutron", trace, angle=30).parameters.angle
    30.0
    """
    parts = [spectra] if isinstance(spectra, Spectrum) else list(spectra)
    if not all(isinstance(part, Spectrum) for part in parts):
        raise TypeError("spectra must be of the type Spectrum")
    return _judged(_core.combine(component, optional(real, "angle", angle), [part._core for part in parts]))


def _core_of(ground: GroundState) -> _core.GroundState:
    if not isinstance(ground, GroundState):
        raise TypeError(f"ground must be a spinon.GroundState, not {type(ground).__name__}")
    return ground._handle.get()


def _judged(core: _core.Spectra) -> Spectrum:
    spectrum = Spectrum(core)
    warn_if_doubtful(spectrum.parameters, spectrum.verdict, stacklevel=4)
    return spectrum


def _common(
    component: str,
    angle: float | None,
    max_states: float | None,
    max_seconds: float | None,
    momenta: ArrayLike | None,
    method: str | None,
    q_unit: str,
    keep_lines: bool,
    checkpoint: Path | None,
    threads: int | None,
) -> _core._Common:
    return {
        "component": text("component", component),
        "angle": optional(real, "angle", angle),
        "max_states": optional(count, "max_states", max_states),
        "max_seconds": optional(real, "max_seconds", max_seconds),
        "momenta": None if momenta is None else [count("k", k) for k in sequence("momenta", momenta)],
        "method": optional(text, "method", method),
        "q_unit": text("q_unit", q_unit),
        "keep_lines": bool(keep_lines),
        "checkpoint": None if checkpoint is None else os.fspath(checkpoint),
        "threads": optional(count, "threads", threads),
    }
