"""The infinite chain."""

import dataclasses

from . import _core
from ._input import optional, real


@dataclasses.dataclass(frozen=True)
class Luttinger:
    """The ground state of the infinite chain, and the Luttinger liquid of its low energies.

    A chain that is fully polarised, or on the plateau m = 0 of Δ > 1, has a gap and is no such liquid. Its
    `parameter` and `velocity` are None, and its `susceptibility` is 0.

    Attributes:
        delta: The anisotropy Δ.
        coupling: The exchange J.
        parameter: The Luttinger parameter K: 1 for free fermions, and 1/2 at Δ = 1 and h = 0.
        velocity: v = dω/dq at the Fermi points, in the unit of J.
        magnetization: m = ⟨Sᶻ⟩ per site.
        field: The field h, an energy in the unit of J.
        susceptibility: χ = dm/dh = K/(πv), per site.
        exchange_energy: The energy per site without the Zeeman term. It is 0 for a polarised chain.
        energy: The energy per site with the Zeeman term −hm.
    """

    delta: float
    coupling: float
    parameter: float | None
    velocity: float | None
    magnetization: float
    field: float
    susceptibility: float
    exchange_energy: float
    energy: float


def luttinger(
    delta: float, *, magnetization: float | None = None, field: float | None = None, coupling: float = 1.0
) -> Luttinger:
    """The infinite chain at a magnetisation or in a field. With neither, the field is zero.

    Args:
        delta: The anisotropy Δ.
        magnetization: m per site, from −1/2 to 1/2.
        field: In place of that: the field h itself, not h/J.
        coupling: The exchange J, of either sign.

    >>> liquid = luttinger(delta=0.75, magnetization=0.25)
    >>> round(liquid.parameter, 5), round(liquid.velocity, 5), round(liquid.field, 5)
    (0.79937, 0.87645, 1.35682)
    """
    if magnetization is not None and field is not None:
        raise ValueError("give magnetization or field, but not both")
    delta, coupling = real("delta", delta), real("coupling", coupling)
    state = optional(real, "magnetization", magnetization), optional(real, "field", field) or 0.0
    return Luttinger(delta, coupling, **_core.luttinger(delta, coupling, *state))
