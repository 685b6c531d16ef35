"""Time whole processes, and print a figure beside its target. This module imports nothing large: a child's peak memory
starts from its parent's."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
WORK = HERE / "work"
LAT, LON, THREADS = 37.0, -113.0, 2


class Effort(NamedTuple):
    rounds: int
    is_short: bool  # smaller networks; the targets are for the full ones


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str

    @property
    def printed(self) -> Any:
        return json.loads(self.output.splitlines()[-1])


def run(*command: object, **environment: str) -> Run:
    with tempfile.TemporaryFile("w+") as log, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)), cwd=WORK, stdout=log, stderr=errors, env=os.environ | environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0), errors.seek(0)
        if status:
            sys.exit(f"{command} failed:\n{errors.read()}")
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, log.read())


def command(name: str, options: Mapping[str, Any], *switches: str, **environment: str) -> Run:
    """One of our commands, from the start of its process to the end."""
    words = [name, "--out", "out", "--overwrite", "--no-preview", *switches]
    for option, value in options.items():
        for one in value if isinstance(value, list) else [] if value is None else [value]:
            words += ["--" + option.replace("_", "-"), one]
    return run(sys.executable, "-m", "rfcoverage", *words, **environment)


def prediction(*maps: Mapping[str, Any], **environment: str) -> dict[str, float]:
    """The seconds and pixels of `rfcoverage.predict` for these maps, reading the terrain included."""
    return run(sys.executable, HERE / "prediction_only.py", *map(json.dumps, maps), **environment).printed


def pixel_rate(options: Mapping[str, Any]) -> float:
    measured = prediction(options)
    return measured["pixels"] / measured["seconds"]


def alternate(rounds: int, measures: Mapping[str, Callable[[], Mapping[str, float] | float]]) -> dict[str, float]:
    """The median of each measure, taken in turn so that all meet the same load on the machine."""
    seen: dict[str, list[float]] = {}
    for _ in range(rounds):
        for name, measure in measures.items():
            result = measure()
            for key, value in result.items() if isinstance(result, Mapping) else [("", result)]:
                seen.setdefault(f"{name} {key}".strip(), []).append(value)
    for name, values in seen.items():
        print(f"  {name}: {', '.join(f'{value:,.2f}' for value in values)}")
    return {name: statistics.median(values) for name, values in seen.items()}


def report(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    met = value >= least if least is not None else value <= most
    target = f"at least {least:g}" if least is not None else f"at most {most:g}"
    print(f"{'met   ' if met else 'MISSED'} {what}: {value:,.3f} ({target})", flush=True)
