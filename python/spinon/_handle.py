"""Lets objects of the core travel in pickles."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

Core = TypeVar("Core")


class Handle(Generic[Core]):
    """An object of the core, and the call that makes it.

    A pickle holds only the call, which is repeated if the object is needed again.
    """

    def __init__(self, make: Callable[..., Core], *arguments: Any) -> None:
        self._make = make
        self._arguments = arguments
        self._core: Core | None = None

    def holding(self, core: Core) -> Self:
        """This handle, with the object that its call would make."""
        self._core = core
        return self

    def get(self) -> Core:
        """The object."""
        if self._core is None:
            self._core = self._make(*self._arguments)
        return self._core

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._make, *self._arguments)


def call_method(handle: Handle[Any], name: str, *arguments: Any) -> Any:
    """Calls a method of the object of another handle. Unlike a bound method, this call can be pickled."""
    return getattr(handle.get(), name)(*arguments)
