"""Keep numba from importing what it would trip over, or would only spend time on."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def hidden_from_numba() -> Iterator[None]:
    """For its first import. It takes any folder named `coverage` on the path for coverage.py, and fails on it.

    It wants scipy only to check the version, and yaml only to read its own file of settings.
    """
    unused = ["scipy"] if Path(".numba_config.yaml").exists() else ["scipy", "yaml"]
    hidden = ["coverage", *(name for name in unused if name not in sys.modules)]
    imported = {name: sys.modules[name] for name in hidden if name in sys.modules}
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]
        sys.modules.update(imported)
