"""The ground state."""

import warnings

from . import _core
from ._handle import Handle, call_method
from ._input import chain, count, optional, real
from ._laboratory import chosen_field
from ._origin import AccuracyWarning
from ._states import Eigenstate


class GroundState:
    """The ground state of H = J Σⱼ [SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁ + Δ (SᶻⱼSᶻⱼ₊₁ − 1/4)] − h Σⱼ Sᶻⱼ on a ring.

    Give exactly one of `down`, `field` and `tesla`.

    Args:
        sites: The even length N of the ring.
        delta: The anisotropy Δ.
        down: The number M of down spins. The field is then the middle of that plateau.
        field: The field h, an energy in the unit of J.
        tesla: The field B in tesla. It needs `g_factor` and `energy_unit`.
        g_factor: The g of h = g μ_B B.
        coupling: The exchange J, of either sign. Every energy has its unit.
        energy_unit: The name of that unit, "meV" or "K". Results and files keep it.

    >>> GroundState(sites=100, delta=1, coupling=0.9, energy_unit="meV", tesla=12, g_factor=2.1).down
    24
    """

    def __init__(
        self,
        sites: int,
        delta: float,
        *,
        down: int | None = None,
        field: float | None = None,
        tesla: float | None = None,
        g_factor: float | None = None,
        coupling: float = 1.0,
        energy_unit: str | None = None,
    ) -> None:
        self._chain = chain(sites, delta, coupling)
        energy = chosen_field(field, optional(real, "tesla", tesla), g_factor, energy_unit)
        choice = optional(count, "down", down), optional(real, "field", energy)
        self._handle = Handle(_core.GroundState, self._chain, *choice, energy_unit)
        self._fields = self._handle.get().fields()
        if self.tied_down is not None:
            warnings.warn(
                f"at field = {self.field:g} the lowest states with {self.down} and {self.tied_down} down "
                f"spins have the same energy, and this is the first: give down to choose",
                AccuracyWarning,
                stacklevel=2,
            )

    @property
    def sites(self) -> int:
        """The length N of the ring."""
        return self._chain[0]

    @property
    def delta(self) -> float:
        """The anisotropy Δ."""
        return self._chain[1]

    @property
    def coupling(self) -> float:
        """The exchange J."""
        return self._chain[2]

    @property
    def down(self) -> int:
        """The number M of down spins."""
        return self._fields["down"]

    @property
    def tied_down(self) -> int | None:
        """Another M whose lowest state has the same energy, if the field lies on the edge of a plateau."""
        return self._fields["tied_down"]

    @property
    def field(self) -> float:
        """The field h, in the unit of J."""
        return self._fields["field"]

    @property
    def magnetization(self) -> float:
        """The magnetisation per site, m = 1/2 − M/N."""
        return self._fields["magnetization"]

    @property
    def exchange_energy(self) -> float:
        """The energy of the whole ring, without the Zeeman term."""
        return self._fields["exchange_energy"]

    @property
    def bond_zz(self) -> float:
        """⟨SᶻⱼSᶻⱼ₊₁⟩, not connected."""
        return self._fields["bond_zz"]

    @property
    def bond_xy(self) -> float:
        """⟨SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁⟩."""
        return self._fields["bond_xy"]

    @property
    def energy_unit(self) -> str | None:
        """The name of the unit of J, if it was given."""
        return self._fields["energy_unit"]

    @property
    def state(self) -> Eigenstate:
        """Its roots. With more than N/2 down spins, they are those of the state with all spins flipped.

        So the ground state itself, for a form factor, is `ground.state.with_down(ground.down)`.
        """
        return Eigenstate._of(Handle(call_method, self._handle, "state"))

    def __repr__(self) -> str:
        unit = f" {self.energy_unit}" if self.energy_unit else ""
        return (
            f"<spinon.GroundState: N = {self.sites}, M = {self.down}, Δ = {self.delta:g}, "
            f"J = {self.coupling:.6g}{unit}, h = {self.field:.6g}{unit}>"
        )
