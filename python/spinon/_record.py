"""How the run of one channel went."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ._core import _Record


class BaseWeight(NamedTuple):
    """The states of one base, such as "48×1+ 1×2+", with one number of holes.

    Their `fraction` is their part of the channel's sum rule.
    """

    base: str
    holes: int
    states: int
    fraction: float


class LeftOut(NamedTuple):
    """The states that gave no line for one cause, with a rough estimate of their part of the sum rule."""

    cause: str
    states: int
    estimated_fraction: float


@dataclass(frozen=True)
class Run:
    """How the run of one channel went.

    Attributes:
        states: The number of states that were solved, mirror images not counted.
        seconds: The wall-clock time, summed over resumptions.
        stop_reason: "target", "max_states", "max_seconds", "cutoff", "exhausted", "sampled", "accuracy",
            "missing_weight", "cancelled" or "checkpoint". It is "fault" instead if the result exceeds a
            sum rule.
        noise: The relative noise that the map reached, if the run had an accuracy.
        bases: The weight by base and number of holes, the heaviest first.
        left_out: The states that could not be solved, by cause.
    """

    states: int
    seconds: float
    stop_reason: str
    noise: float | None
    bases: list[BaseWeight] = field(repr=False)
    left_out: list[LeftOut]


def run_of(record: _Record) -> Run:
    """The run that the core describes."""
    return Run(
        states=record["states"],
        seconds=record["seconds"],
        stop_reason=record["stop_reason"],
        noise=record["noise"],
        bases=[BaseWeight(*base) for base in record["bases"]],
        left_out=[LeftOut(*cause) for cause in record["left_out"]],
    )
