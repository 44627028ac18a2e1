"""All eigenstates of a sector, and the form factors from one state to many."""

from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any, overload

from . import _core
from ._input import chain, count
from ._states import FROM_GROUND, Eigenstate, FormFactor, Numbers, by_kind


class _Solving(Iterator[Eigenstate]):
    """The states of a sector. Unlike a generator, it goes on after a state that has raised an error."""

    def __init__(self, states: "Eigenstates") -> None:
        self._states, self._sector, self._taken = states, _core.Sector(*states._arguments), 0

    def __next__(self) -> Eigenstate:
        # `list` asks for the length after it has made the iterator, and that solves them all.
        kept = self._states._kept
        self._taken += 1
        if kept is not None:
            if self._taken > len(kept):
                raise StopIteration
            return kept[self._taken - 1]
        core = self._sector.next()
        if core is None:
            raise StopIteration
        return Eigenstate._solved(core)


class Eigenstates(Sequence[Eigenstate]):
    """The states that `eigenstates` lists.

    A loop solves one after another, and keeps none. `len` and an index solve them all, and keep them.
    """

    def __init__(self, *arguments: Any) -> None:
        # This refuses a bad value at once.
        _core.Sector(*arguments)
        self._arguments = arguments
        self._kept: list[Eigenstate] | None = None

    def __iter__(self) -> Iterator[Eigenstate]:
        return _Solving(self)

    def _all(self) -> list[Eigenstate]:
        if self._kept is None:
            self._kept = list(iter(self))
        return self._kept

    def __len__(self) -> int:
        return len(self._all())

    @overload
    def __getitem__(self, index: int) -> Eigenstate: ...
    @overload
    def __getitem__(self, index: slice) -> list[Eigenstate]: ...
    def __getitem__(self, index: int | slice) -> Eigenstate | list[Eigenstate]:
        return self._all()[index]

    def __repr__(self) -> str:
        (sites, delta, _), down = self._arguments[:2]
        return f"<spinon.Eigenstates: N = {sites}, Δ = {delta:g}, M = {down}>"


def eigenstates(
    sites: int,
    delta: float,
    down: int,
    *,
    coupling: float = 1.0,
    max_complex: int | None = None,
    max_holes: int | None = None,
    momenta: int | Iterable[int] | None = None,
) -> Eigenstates:
    """All C(N, M) orthonormal eigenstates with M down spins, each solved when it is needed.

    They include the SU(2) descendants at Δ = 1, and the degenerate levels of a Δ such as 0 or 1/2.
    A state that cannot be solved raises a `ValueError` that names it, so none is missing in silence.
    To go on past it, catch that error around `next` of an iterator.

    Args:
        sites: The even length N of the ring.
        delta: The anisotropy Δ.
        down: The number M of down spins, from 0 to N.
        coupling: The exchange J.
        max_complex: Only the states with at most this many roots that are complex or at infinity.
        max_holes: Only the states with at most this many real roots outside the Fermi sea.
        momenta: Only the states with one of these momentum indices k, which count modulo N.

    >>> states = eigenstates(sites=6, delta=1, down=4)
    >>> len(states), sorted({state.total_spin for state in states})
    (15, [1.0, 2.0, 3.0])
    """
    limits = {"max_complex": max_complex, "max_holes": max_holes}
    options = [None if value is None else count(name, value) for name, value in limits.items()]
    ring, indices = chain(sites, delta, coupling), None
    if momenta is not None:
        given = momenta if isinstance(momenta, Iterable) else [momenta]
        indices = [count("momenta", k % ring[0] if isinstance(k, Integral) and ring[0] else k) for k in given]
    return Eigenstates(ring, count("down", down), *options, indices)


class Reference:
    """An eigenstate and an operator, prepared once for the form factors to many other states.

    Args:
        state: The state that the operator acts on. It can have any strings.
        operator: "z", "+" or "-". The last adds a down spin.

    >>> state = Eigenstate(sites=8, delta=1, numbers={"1+": [1], "2+": [-1]})
    >>> reference = Reference(state, "-")
    >>> round(sum(reference.form_factor(final).weight for final in eigenstates(8, 1, down=4)), 9)
    5.0
    """

    def __init__(self, state: Eigenstate, operator: str) -> None:
        if not isinstance(state, Eigenstate):
            raise TypeError(f"state must be of the type Eigenstate; {FROM_GROUND}")
        self._state, self._operator = state, operator
        self._core = _core.Reference(state._handle.get(), operator)

    @property
    def state(self) -> Eigenstate:
        """The state that the operator acts on."""
        return self._state

    def form_factor(self, final: Eigenstate | Numbers) -> FormFactor:
        """The matrix element to a state, or to its quantum numbers as `Eigenstate` takes them.

        Numbers are solved from the roots of the reference state, which is the faster way. They stand for the
        state with these roots that has the down spins which the operator leads to. At Δ = 1, the numbers of a
        state whose total spin the operator cannot reach are refused, though such an `Eigenstate` gives 0.
        """
        if isinstance(final, Eigenstate):
            return FormFactor(*self._core.to_state(final._handle.get()))
        return FormFactor(*self._core.to_numbers(by_kind(final)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._state, self._operator)

    def __repr__(self) -> str:
        return f"<spinon.Reference: {self._operator!r} on {self._state!r}>"
