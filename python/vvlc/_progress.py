"""A job's progress, for a terminal, a notebook or a log."""

import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

with warnings.catch_warnings():
    # In a notebook without ipywidgets, tqdm warns and then draws its bar as text, which serves as well.
    warnings.simplefilter("ignore")
    from tqdm.auto import tqdm

#: Hears how many snapshots are done, and of how many.
OnProgress: TypeAlias = Callable[[int, int], object]

_BAR_SECONDS = 0.1
_LOG_SECONDS = 10.0
#: The check of a study's runs is shown only if it takes longer than this.
CHECK_SECONDS = 1.0


class _Bar(tqdm):  # type: ignore[type-arg]
    """Goes by the pace in the later half of its time, as the command line does, and so forgets a quick start."""

    def __init__(self, **options: Any) -> None:
        self._start = time.monotonic()
        self._moments: deque[tuple[float, float]] = deque()
        super().__init__(**options)

    def reach(self, done: int) -> None:
        now = time.monotonic() - self._start
        # Each is later than the one before by a share of the time, so they stay few.
        if not self._moments or now > 1.02 * self._moments[-1][0]:
            self._moments.append((now, done))
        while len(self._moments) > 1 and self._moments[1][0] <= now / 2:
            self._moments.popleft()
        self.update(done - self.n)

    @property
    def format_dict(self) -> Any:
        then, before = self._moments[0] if self._moments else (0.0, self.n)
        seconds = time.monotonic() - self._start - then
        return {**super().format_dict, "rate": (self.n - before) / seconds if self.n > before and seconds else 0}


@contextmanager
def shown(progress: bool | OnProgress, unit: str = "snapshots", delay: float = 0.0) -> Iterator[OnProgress]:
    """The listener that `simulate`'s argument asks for."""
    if callable(progress):
        yield progress
    elif not progress or sys.stderr is None:
        yield lambda done, total: None
    else:
        is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
        interval, delay = (_BAR_SECONDS, delay) if is_watched else (_LOG_SECONDS, _LOG_SECONDS)
        with _Bar(unit=f" {unit}", leave=False, miniters=0, mininterval=interval, delay=delay) as bar:

            def show(done: int, total: int) -> None:
                # A notebook's bar shows no share done until it has been reset with a total.
                if bar.total != total and is_watched and not delay:
                    bar.reset(total)
                bar.total = total
                bar.reach(done)

            yield show
