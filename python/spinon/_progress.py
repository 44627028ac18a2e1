"""The progress bar of a long call."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._core import _Status

# A call that ends within this many seconds shows no bar.
DELAY = 1.0

# A log file keeps every drawing of the bar, so it gets only one in this many seconds.
LOG_INTERVAL = 30.0


class Bar:
    """A context that gives the function to which the core reports, or None if no bar is wanted."""

    def __init__(self, description: str, wanted: bool) -> None:
        self._description = description
        self._wanted = wanted
        self._started = time.monotonic()
        self._next_drawing = self._started + DELAY
        self._bar: Any = None

    def __enter__(self) -> Callable[[_Status], None] | None:
        return self._show if self._wanted else None

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def _show(self, status: _Status) -> None:
        now = time.monotonic()
        if now < self._next_drawing or sys.stderr is None:
            return
        is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._next_drawing = now + (0.0 if is_watched else LOG_INTERVAL)
        if self._bar is None:
            from tqdm.auto import tqdm

            # The fraction is too rough for tqdm's estimate of the time that is left.
            layout = "{l_bar}{bar}| {elapsed}{postfix}"
            self._bar = tqdm(desc=self._description, total=1.0, bar_format=layout, leave=False)
            self._bar.start_t = time.time() - (now - self._started)
        self._bar.n = min(status["fraction"], 1.0)
        self._bar.set_postfix_str(_details(status))


def _details(status: _Status) -> str:
    if status["states"] is None:
        return ""
    work = f"{status['channel']}, {status['states']:,} states"
    if status["noise"] is not None:
        return f"{work}, noise {status['noise']:.1%}"
    return f"{work}, weight {status['completeness']:.2%}"
