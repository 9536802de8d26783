"""A job's progress, for a terminal, a notebook or a log."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

with warnings.catch_warnings():
    # In a notebook without ipywidgets, tqdm warns and then draws its bar as text, which serves as well.
    warnings.simplefilter("ignore")
    from tqdm.auto import tqdm

#: Hears how many snapshots are done, and of how many.
OnProgress: TypeAlias = Callable[[int, int], object]

_BAR_SECONDS = 0.1
_LOG_SECONDS = 10.0


@contextmanager
def shown(progress: bool | OnProgress) -> Iterator[OnProgress]:
    """The listener that `simulate`'s argument asks for."""
    if callable(progress):
        yield progress
    elif not progress or sys.stderr is None:
        yield lambda done, total: None
    else:
        is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
        interval, delay = (_BAR_SECONDS, 0.0) if is_watched else (_LOG_SECONDS, _LOG_SECONDS)
        with tqdm(unit=" snapshots", leave=False, miniters=0, mininterval=interval, delay=delay) as bar:

            def show(done: int, total: int) -> None:
                # A notebook's bar shows no share done until it has been reset with a total.
                if bar.total != total and is_watched:
                    bar.reset(total)
                bar.total = total
                bar.update(done - bar.n)

            yield show
