"""Single eigenstates, and the form factors between them."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._handle import Handle
from ._input import chain, count, sequence


class BetheString(NamedTuple):
    """One string of an eigenstate. A real root is a string of the kind "1+".

    Attributes:
        kind: Its length and parity, such as "2+" or "1-".
        number: Its quantum number.
        center: The mean of the real parts of its roots.
        deviation: How far its roots are from an ideal string, as the largest |λₐ − λₐ₊₁ − iζ|.
    """

    kind: str
    number: float
    center: float
    deviation: float


class Eigenstate:
    """A solution of the full Bethe equations, with at most N/2 down spins.

    Args:
        sites: The even length N of the ring.
        delta: The anisotropy Δ.
        numbers: The quantum numbers of the real roots, or a dictionary of those of each kind of string,
            such as `{"1+": [-0.5, 0.5], "2+": [2]}`. The numbers of one kind are distinct. They are
            integers if there is an odd number of them, and half-integers otherwise.
        coupling: The exchange J.

    Raises:
        ValueError: If the numbers name no eigenstate, or it cannot be solved.

    >>> Eigenstate(sites=20, delta=0.75, numbers={"1+": [-0.5, 0.5], "2+": [2]}).down
    4
    """

    def __init__(
        self, sites: int, delta: float, numbers: ArrayLike | Mapping[str, ArrayLike], *, coupling: float = 1.0
    ) -> None:
        by_kind = numbers if isinstance(numbers, Mapping) else {"1+": numbers}
        strings = [(str(kind), sequence("numbers", own)) for kind, own in by_kind.items()]
        self._take(Handle(_core.solve_state, chain(sites, delta, coupling), strings))

    @classmethod
    def lowest(cls, sites: int, delta: float, down: int, *, coupling: float = 1.0) -> Self:
        """The state of lowest energy with `down` ≤ N/2 down spins."""
        return cls._of(Handle(_core.lowest_state, chain(sites, delta, coupling), count("down", down)))

    @classmethod
    def _of(cls, handle: Handle[_core.Eigenstate]) -> Self:
        state = cls.__new__(cls)
        state._take(handle)
        return state

    def _take(self, handle: Handle[_core.Eigenstate]) -> None:
        self._handle = handle
        self._fields = handle.get().fields()

    @property
    def sites(self) -> int:
        """The length N of the ring."""
        return self._fields["chain"][0]

    @property
    def delta(self) -> float:
        """The anisotropy Δ."""
        return self._fields["chain"][1]

    @property
    def coupling(self) -> float:
        """The exchange J."""
        return self._fields["chain"][2]

    @property
    def down(self) -> int:
        """The number M of down spins, which is the number of roots."""
        return self._fields["down"]

    @property
    def energy(self) -> float:
        """The energy without the Zeeman term."""
        return self._fields["energy"]

    @property
    def k(self) -> int:
        """The index of the momentum q = 2πk/N."""
        return self._fields["k"]

    @property
    def rapidities(self) -> NDArray[np.complex128]:
        """All roots λ: the real ones, and then each string from the top down.

        With Δ = cos ζ they stand for λ/ζ at Δ = 1, and for −iλ in a gapped chain.
        """
        return np.array(self._fields["rapidities"], dtype=np.complex128)

    @property
    def strings(self) -> list[BetheString]:
        """The strings in the order of their quantum numbers, real roots included."""
        return [BetheString(*string) for string in self._fields["strings"]]

    @property
    def numbers(self) -> dict[str, list[float]]:
        """The quantum numbers of each kind of string, in a new dictionary that another state can take."""
        numbers: dict[str, list[float]] = {}
        for string in self.strings:
            numbers.setdefault(string.kind, []).append(string.number)
        return numbers

    @property
    def log_gaudin(self) -> float:
        """ln |det Φ| of the Gaudin matrix, which gives the norm, without the deviations of the strings."""
        return self._fields["log_gaudin"]

    @property
    def is_limit(self) -> bool:
        """Whether it exists only as a limit in Δ. Its roots and its norm are then those at a nearby Δ."""
        return self._fields["is_limit"]

    def __repr__(self) -> str:
        base = " ".join(f"{len(own)}×{kind}" for kind, own in self.numbers.items()) or "0×1+"
        return (
            f"<spinon.Eigenstate: N = {self.sites}, Δ = {self.delta:g}, base {base}, "
            f"k = {self.k}, E = {self.energy:.6g}>"
        )


class FormFactor(NamedTuple):
    """The matrix element ⟨final|S_q|initial⟩ of two normalised states, with S_q = N^(−1/2) Σⱼ exp(iqj) Sⱼ.

    Attributes:
        k: The index of the momentum q = 2πk/N that the state gains.
        energy: The energy that it gains, without the Zeeman term.
        weight: The squared modulus of the matrix element.
        amplitude: The matrix element. The phase of a state depends on that state alone, so amplitudes can
            be multiplied. It is NaN if its sign is not known, which can happen at degenerate levels.
    """

    k: int
    energy: float
    weight: float
    amplitude: complex


def form_factor(operator: str, initial: Eigenstate, final: Eigenstate) -> FormFactor:
    """The matrix element of Sᶻ, S⁺ or S⁻ between two states of one chain.

    Args:
        operator: "z", "+" or "-". The last adds a down spin.
        initial: The state that it acts on.
        final: The state that it leads to.

    >>> singlet, triplet = Eigenstate.lowest(4, 1.0, down=2), Eigenstate.lowest(4, 1.0, down=1)
    >>> round(form_factor("+", singlet, triplet).weight, 6)
    1.333333
    """
    if not (isinstance(initial, Eigenstate) and isinstance(final, Eigenstate)):
        raise TypeError("initial and final must be of the type Eigenstate; a GroundState has one as .state")
    return FormFactor(*_core.form_factor(operator, initial._handle.get(), final._handle.get()))
