"""Arrays that a thread uses again for each fan. Fresh memory would cost a page fault for every few hundred pixels."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike

from rfcoverage.runtime.compiled import Array

_SPARE_SAMPLES = 64

Workspace = TypeVar("Workspace")


class Scratch(threading.local):
    def __init__(self) -> None:
        self._arrays: dict[str, Array] = {}
        self._workspace: Any = None
        self._workspace_samples = 0
        self._workspace_kind: tuple[Any, ...] = ()

    def workspace(self, make: Callable[..., Workspace], samples: int, *others: Any) -> Workspace:
        """What `make` gives for at least so many samples, as last left. Making one would hold up the other threads."""
        if samples > self._workspace_samples or (make, *others) != self._workspace_kind:
            self._workspace_samples, self._workspace_kind = samples + _SPARE_SAMPLES, (make, *others)
            self._workspace = make(self._workspace_samples, *others)
        return cast(Workspace, self._workspace)

    def rows(self, name: str, rows: int, count: int, dtype: DTypeLike) -> Array:
        """Zero at first, then as last left. Valid until this thread next asks for the same name."""
        if name not in self._arrays or self._arrays[name].size < rows * count:
            self._arrays[name] = np.zeros(rows * count * 5 // 4, dtype)
        return self._arrays[name][: rows * count].reshape(rows, count)
