"""Fields in tesla, and the magnetic form factors of ions."""

import re

from numpy.typing import ArrayLike

from . import _core
from ._broadcast import elementwise
from ._input import Reals, real


def field_from_tesla(tesla: ArrayLike, *, g_factor: float, energy_unit: str) -> Reals:
    """The field h = g μ_B B, in "meV" or "K", for one B in tesla or an array of them.

    >>> print(f"{field_from_tesla(10, g_factor=2, energy_unit='meV'):.4f}")
    1.1577
    """
    per_tesla = _core.field_from_tesla(1.0, real("g_factor", g_factor), energy_unit)
    return elementwise(lambda values: values * per_tesla, "tesla", tesla)


def chosen_field(
    field: ArrayLike | None, tesla: ArrayLike | None, g_factor: float | None, energy_unit: str | None
) -> ArrayLike | None:
    """The field h, whether it was given as an energy or in tesla."""
    if tesla is None:
        if g_factor is not None:
            raise ValueError("g_factor goes with tesla: field is already the energy h = g μ_B B")
        return field
    if field is not None:
        raise ValueError("give field or tesla, not both")
    if g_factor is None:
        raise ValueError("tesla needs a g_factor, which has no default")
    if energy_unit is None:
        raise ValueError('tesla needs the unit of the coupling: give energy_unit="meV" or "K"')
    return field_from_tesla(tesla, g_factor=g_factor, energy_unit=energy_unit)


def magnetic_form_factor(ion: str, wavevector: ArrayLike, *, order: int = 0) -> Reals:
    """The magnetic form factor ⟨j₀⟩ of an ion, from the tables of the package periodictable.

    A neutron intensity is proportional to its square, which no result of spinon includes.

    Args:
        ion: The element and its charge, such as "Cu2+" or "Yb3+".
        wavevector: The length |Q| of the scattering vector in 1/Å, as a number or an array.
        order: 2, 4 or 6 gives ⟨j₂⟩, ⟨j₄⟩ or ⟨j₆⟩ instead, for an ion with an orbital moment.

    >>> print(f"{magnetic_form_factor('Cu2+', 1.0):.3f}")
    0.953
    """
    import periodictable

    match = re.fullmatch(r"([A-Z][a-z]?)(?:(\d)\+?|\+(\d)|(\+))?", ion)
    element = getattr(periodictable, match[1], None) if match else None
    if match is None or element is None:
        raise ValueError(f"ion = {ion} is not allowed: it must be an element and a charge, such as Cu2+")
    charge = 1 if match[4] else int(match[2] or match[3] or 0)
    tables = getattr(element, "magnetic_ff", None) or {}
    if charge not in tables:
        known = ", ".join(f"{match[1]}{own}+" for own in sorted(tables)) or f"none of {match[1]}"
        raise ValueError(f"periodictable has no magnetic form factor of {ion}: it has {known}")
    if getattr(tables[charge], f"j{order}", None) is None:
        raise ValueError(f"order = {order} is not allowed: periodictable has no such integral for {ion}")
    return elementwise(getattr(tables[charge], f"j{order}_Q"), "wavevector", wavevector)
