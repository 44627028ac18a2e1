"""Single eigenstates, and the form factors between them."""

import re
from collections.abc import Mapping
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._handle import Handle
from ._input import chain, count, sequence

Numbers: TypeAlias = ArrayLike | Mapping[str, ArrayLike] | str

FROM_GROUND = "that of a GroundState is ground.state.with_down(ground.down)"


def by_kind(numbers: Numbers) -> list[tuple[str, list[float]]]:
    """Quantum numbers as the core takes them."""
    if isinstance(numbers, str):
        part = r"\s*(\d+[+-])\s*\[((?:[\s,]*[+-]?\d+(?:\.\d*)?(?![\d.]))*)\s*\]"
        if not re.fullmatch(f"(?:{part})+", numbers.strip()):
            raise ValueError(f'numbers = {numbers!r} is not allowed: it must be like "1+ [-0.5, 0.5] 2+ [2]"')
        parts = re.findall(part, numbers)
        return [(kind, [float(number) for number in own.replace(",", " ").split()]) for kind, own in parts]
    given = numbers if isinstance(numbers, Mapping) else {"1+": numbers}
    return [(str(kind), sequence("numbers", own)) for kind, own in given.items()]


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
    """A solution of the full Bethe equations. `eigenstates` gives all those of a sector.

    Args:
        sites: The even length N of the ring.
        delta: The anisotropy Δ.
        numbers: The quantum numbers of the real roots, or a dictionary of those of each kind of string,
            such as `{"1+": [-0.5, 0.5], "2+": [2]}`, or the same as text: "1+ [-0.5, 0.5] 2+ [2]". The
            numbers of one kind are distinct. They are integers if there is an odd number of them, and
            half-integers otherwise.
        coupling: The exchange J.
        down: The number of down spins, if it is not the number n of roots. N − n gives the state with all
            spins flipped. At Δ = 1, each number from n to N − n gives a member of the SU(2) multiplet.

    Raises:
        ValueError: If the numbers name no eigenstate, or it cannot be solved.

    >>> Eigenstate(sites=20, delta=0.75, numbers={"1+": [-0.5, 0.5], "2+": [2]}).down
    4
    """

    def __init__(
        self, sites: int, delta: float, numbers: Numbers, *, coupling: float = 1.0, down: int | None = None
    ) -> None:
        wanted = None if down is None else count("down", down)
        self._take(Handle(_core.solve_state, chain(sites, delta, coupling), by_kind(numbers), wanted))

    @classmethod
    def lowest(cls, sites: int, delta: float, down: int, *, coupling: float = 1.0) -> Self:
        """The state of lowest energy with `down` ≤ N/2 down spins. `with_down` flips it."""
        return cls._of(Handle(_core.lowest_state, chain(sites, delta, coupling), count("down", down)))

    @classmethod
    def _of(cls, handle: Handle[_core.Eigenstate]) -> Self:
        state = cls.__new__(cls)
        state._take(handle)
        return state

    @classmethod
    def _solved(cls, core: _core.Eigenstate) -> Self:
        """A state that the core has solved. Its pickle solves it again."""
        state = cls.__new__(cls)
        state._fields = fields = core.fields()
        call = Handle(_core.solve_state, fields["chain"], list(state.numbers.items()), fields["down"])
        state._handle = call.holding(core)
        return state

    def with_down(self, down: int) -> Self:
        """The state with the same roots and `down` down spins: flipped, or in the same SU(2) multiplet."""
        return self._solved(self._handle.get().with_down(count("down", down)))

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
        """The number M of down spins. A flipped state or a descendant has fewer roots than that."""
        return self._fields["down"]

    @property
    def total_spin(self) -> float | None:
        """The total spin S at Δ = 1, or at Δ = −1 with every second spin turned. Otherwise None."""
        return self._handle.get().total_spin()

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

    def _name(self) -> tuple[object, ...]:
        return self._fields["chain"], self.down, tuple(string[:2] for string in self.strings)

    def __eq__(self, other: object) -> bool:
        """Whether the two have the same chain, down spins and quantum numbers."""
        return self._name() == other._name() if isinstance(other, Eigenstate) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._name())

    def __repr__(self) -> str:
        base = " ".join(f"{len(own)}×{kind}" for kind, own in self.numbers.items()) or "0×1+"
        return (
            f"<spinon.Eigenstate: N = {self.sites}, Δ = {self.delta:g}, base {base}, "
            f"M = {self.down}, k = {self.k}, E = {self.energy:.6g}>"
        )


class FormFactor(NamedTuple):
    """The matrix element ⟨final|S_q|initial⟩ of two normalised states, with S_q = N^(−1/2) Σⱼ exp(iqj) Sⱼ.

    Attributes:
        k: The index of the momentum q = 2πk/N that the state gains.
        energy: The energy that it gains, without the Zeeman term.
        weight: The squared modulus of the matrix element.
        amplitude: The matrix element. The phase of a state depends on that state alone, so amplitudes can
            be multiplied.
    """

    k: int
    energy: float
    weight: float
    amplitude: complex


def form_factor(operator: str, initial: Eigenstate, final: Eigenstate) -> FormFactor:
    """The matrix element of Sᶻ, S⁺ or S⁻ between two states of one chain.

    For many final states, a `Reference` is faster.

    Args:
        operator: "z", "+" or "-". The last adds a down spin.
        initial: The state that it acts on.
        final: The state that it leads to.

    >>> singlet, triplet = Eigenstate.lowest(4, 1.0, down=2), Eigenstate.lowest(4, 1.0, down=1)
    >>> round(form_factor("+", singlet, triplet).weight, 6)
    1.333333
    """
    if not (isinstance(initial, Eigenstate) and isinstance(final, Eigenstate)):
        raise TypeError(f"initial and final must be of the type Eigenstate; {FROM_GROUND}")
    return FormFactor(*_core.form_factor(operator, initial._handle.get(), final._handle.get()))
