"""The source files that compiled kernels are made from. A change to any of them must compile the kernels again."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from functools import cache
from importlib import resources
from pathlib import Path

_MAKES_KERNELS = re.compile(rb"@(?:entry_kernel|summing_kernel|kernel|inline|intrinsic)\b")
_IMPORT = re.compile(rb"from rfcoverage\.([\w.]+) import (\([^)]*\)|.*)")
_CONSTANT = re.compile(rb"\b_?[A-Z][A-Z0-9_]+\b")


def _sources_in(folder: str, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    """Every run reads them all, which would take three times as long through pathlib."""
    for entry in os.scandir(folder):
        if entry.name.endswith(".py"):
            with io.FileIO(entry) as file:
                yield prefix + entry.name.removesuffix(".py"), file.readall()
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources_in(entry.path, f"{prefix}{entry.name}.")


def kernel_sources(package: Path) -> dict[str, bytes]:
    """By module: those that define kernels, what they import, and wherever the constants of any of those come from."""
    sources = dict(_sources_in(str(package)))
    makers = {module for module, source in sources.items() if _MAKES_KERNELS.search(source)}
    found: dict[str, bytes] = {}
    waiting = list(makers)
    while waiting:
        if (module := waiting.pop()) in found or module not in sources:
            continue
        found[module] = sources[module]
        imports = _IMPORT.findall(sources[module])
        waiting += [other.decode() for other, names in imports if module in makers or _CONSTANT.search(names)]
        waiting += [other.decode() for other, _ in imports if b"numba" in other]
    return found


@cache
def source_digest() -> str:
    sources = kernel_sources(Path(str(resources.files("rfcoverage"))))
    return hashlib.sha256(b"".join(sources[module] for module in sorted(sources))).hexdigest()[:16]
