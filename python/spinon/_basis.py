"""All eigenstates of a sector, and the form factors from one state to many."""

from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._input import chain, count
from ._states import Eigenstate, FormFactor, Numbers, by_kind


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
        sector = _core.Sector(*self._arguments)
        # `list` asks for the length before it takes the first state.
        if self._kept is not None:
            yield from self._kept
            return
        while (core := sector.next()) is not None:
            yield Eigenstate._solved(core)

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
    momenta: ArrayLike | None = None,
) -> Eigenstates:
    """All C(N, M) orthonormal eigenstates with M down spins, each solved when it is needed.

    They include the SU(2) descendants at Δ = 1, and the degenerate levels of a Δ such as 0 or 1/2.
    A state that cannot be solved raises a `ValueError` that names it, so none is missing in silence.

    Args:
        sites: The even length N of the ring.
        delta: The anisotropy Δ.
        down: The number M of down spins, from 0 to N.
        coupling: The exchange J.
        max_complex: Only the states with at most this many roots that are complex or at infinity.
        max_holes: Only the states with at most this many real roots outside the Fermi sea.
        momenta: Only the states with one of these momentum indices k.

    >>> states = eigenstates(sites=6, delta=1, down=4)
    >>> len(states), sorted({state.total_spin for state in states})
    (15, [1.0, 2.0, 3.0])
    """
    limits = {"max_complex": max_complex, "max_holes": max_holes}
    options = [None if value is None else count(name, value) for name, value in limits.items()]
    indices = None if momenta is None else [count("momenta", k) for k in np.ravel(momenta)]
    return Eigenstates(chain(sites, delta, coupling), count("down", down), *options, indices)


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
            raise TypeError("state must be of the type Eigenstate; a GroundState has one as .state")
        self._state, self._operator = state, operator
        self._core = _core.Reference(state._handle.get(), operator)

    @property
    def state(self) -> Eigenstate:
        """The state that the operator acts on."""
        return self._state

    def form_factor(self, final: Eigenstate | Numbers) -> FormFactor:
        """The matrix element to a state, or to its quantum numbers as `Eigenstate` takes them.

        Numbers are solved from the roots of the reference state, which is the faster way. They stand for the
        state with these roots that has the down spins which the operator leads to.
        """
        if isinstance(final, Eigenstate):
            return FormFactor(*self._core.to_state(final._handle.get()))
        return FormFactor(*self._core.to_numbers(by_kind(final)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._state, self._operator)

    def __repr__(self) -> str:
        return f"<spinon.Reference: {self._operator!r} on {self._state!r}>"
