"""A progress bar, on a terminal only. Raising the level of the `rfcoverage` logger above INFO hides it."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, label: str, unit: str, shown: bool = True) -> Iterator[Callable[[int], object]]:
    """Yields the function to call with each amount done."""
    if not shown or not sys.stderr.isatty() or logging.getLogger("rfcoverage").level > logging.INFO:
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(total=total or None, desc=label, unit=unit, unit_scale=unit == "B", leave=False, delay=0.3) as bar:
        yield bar.update
