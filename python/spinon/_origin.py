"""What a result was made from, and how far it can be trusted."""

import warnings
from dataclasses import asdict, dataclass


class AccuracyWarning(UserWarning):
    """A result would mislead without a remark, for instance because much of its weight is missing."""


@dataclass(frozen=True)
class Parameters:
    """The chain, ground state, component and units of a result.

    Attributes:
        component: "zz", "mp", "pm", "xx", "trace" or "neutron".
        angle: For "neutron", the angle in degrees between the scattering vector and the spins' z axis.
        sites: The length N of the ring.
        delta: The anisotropy Δ.
        coupling: The exchange J.
        down: The number M of down spins in the ground state.
        field: The field h, an energy in the unit of J.
        energy_unit: "meV", "K", or None if the unit of J has no name.
        q_unit: "rad" or "rlu".
    """

    component: str
    angle: float | None
    sites: int
    delta: float
    coupling: float
    down: int
    field: float
    energy_unit: str | None
    q_unit: str

    def __str__(self) -> str:
        component = self.component if self.angle is None else f"{self.component} at {self.angle:g}°"
        unit = f" {self.energy_unit}" if self.energy_unit else ""
        return (
            f"{component}, N = {self.sites}, M = {self.down}, Δ = {self.delta:g}, "
            f"J = {self.coupling:.4g}{unit}, h = {self.field:.4g}{unit}"
        )


@dataclass(frozen=True)
class Verdict:
    """How far a result can be trusted. Printed, it is the line that figures and files carry.

    Attributes:
        text: That line.
        saturation: The weight that was found, as a fraction of the sum rule.
        saturation_error: Its standard error, for a sample.
        completeness: The part of what should be in the result that is there. It differs from the
            saturation for a window of momenta, and for a map without the Bragg line. For chosen bases it is
            a fraction of what they hold, mostly an estimate. A part by strings has the figure of its run.
        is_doubtful: Whether the result is unfinished, has a fault, or is less than 95% complete.
        is_unfinished: Whether a sample was stopped before it had a valid estimate.
        faults: The sum rules that are exceeded, which means that some weight is wrong.
        warnings: The reasons to doubt the standard errors of a sample.
    """

    text: str
    saturation: float
    saturation_error: float | None
    completeness: float
    is_doubtful: bool
    is_unfinished: bool
    faults: list[str]
    warnings: list[str]

    def __str__(self) -> str:
        return self.text


def warn_if_doubtful(parameters: Parameters, verdict: Verdict, stacklevel: int = 3) -> None:
    """Warns the caller of the public function that calls this one."""
    if verdict.is_doubtful:
        warnings.warn(f"{parameters}: {verdict}", AccuracyWarning, stacklevel=stacklevel)


def attributes(parameters: Parameters, verdict: Verdict) -> dict[str, str | float]:
    """The attributes of an xarray dataset. None is left out, since netCDF cannot store it."""
    known = {name: value for name, value in asdict(parameters).items() if value is not None}
    return {**known, "verdict": verdict.text, "saturation": verdict.saturation}
