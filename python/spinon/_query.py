"""The arguments of one call of a model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._input import real
from ._laboratory import chosen_field


@dataclass
class Query:
    """The arguments that `Model.__call__` describes."""

    q: ArrayLike
    omega: ArrayLike
    coupling: ArrayLike = 1.0
    field: ArrayLike | None = None
    tesla: ArrayLike | None = None
    g_factor: float | None = None
    delta: ArrayLike | None = None
    fwhm: ArrayLike | Callable[[float], float] | None = None
    lorentzian: bool = False
    q_fwhm: float | None = None
    q_width: ArrayLike | None = None
    omega_width: ArrayLike | None = None
    integrate: bool = False
    powder: bool | Literal["fixed-angle"] = False

    def arrays(self, default_delta: float, energy_unit: str | None) -> dict[str, Any]:
        """The arguments that can differ from point to point."""
        field = chosen_field(self.field, self.tesla, self.g_factor, energy_unit)
        widths = {"fwhm": self.fwhm, "q_width": self.q_width, "omega_width": self.omega_width}
        return {
            "q": self.q,
            "omega": self.omega,
            "coupling": self.coupling,
            "field": 0.0 if field is None else field,
            "delta": default_delta if self.delta is None else self.delta,
            **{name: own for name, own in widths.items() if own is not None and not callable(own)},
        }

    def options(self) -> dict[str, Any]:
        """The rest of a request to the core. It has no widths until the arrays give it some."""
        if self.powder not in (False, True, "fixed-angle"):
            raise ValueError(
                f"powder = {self.powder} is not allowed: it must be False, True or 'fixed-angle'"
            )
        if self.integrate and self.q_width is None and self.omega_width is None:
            raise ValueError("integrate needs a range: give q_width, omega_width or both")
        return {
            **dict.fromkeys(("fwhm", "q_width", "omega_width")),
            "fwhm_of_energy": self.fwhm if callable(self.fwhm) else None,
            "lorentzian": bool(self.lorentzian),
            "q_fwhm": 0.0 if self.q_fwhm is None else real("q_fwhm", self.q_fwhm),
            "integrate": bool(self.integrate),
            "powder": bool(self.powder),
            "fixed_angle": self.powder == "fixed-angle",
        }
