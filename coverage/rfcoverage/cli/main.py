"""Run a command, and turn bad input into one message and exit status 2."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from rfcoverage.cli.border import BORDER
from rfcoverage.cli.budget import BUDGET
from rfcoverage.cli.cache import CACHE
from rfcoverage.cli.command import SCENARIO, SITE_SCENARIO, Call, Command, Printing
from rfcoverage.cli.compare import COMPARE
from rfcoverage.cli.curves import CURVES
from rfcoverage.cli.inspect import INSPECT
from rfcoverage.cli.map import DEMO, MAP
from rfcoverage.cli.models import MODELS
from rfcoverage.cli.network import NETWORK
from rfcoverage.cli.parsing import find_command, typed_values, warn_of_repeats
from rfcoverage.cli.path import PATH
from rfcoverage.cli.printing import print_reading
from rfcoverage.cli.protect import PROTECT
from rfcoverage.cli.qgis_plugin import QGIS_PLUGIN
from rfcoverage.cli.serve import SERVE
from rfcoverage.cli.siting import CHOOSE, LINKS
from rfcoverage.cli.stopping import stop_on_request
from rfcoverage.cli.view import VIEW
from rfcoverage.errors import CoverageWarning, InputError
from rfcoverage.options.groups import Values, built
from rfcoverage.runtime.file_system import printable
from rfcoverage.runtime.inputs import note_inputs
from rfcoverage.runtime.job import job
from rfcoverage.runtime.progress import Watcher, watched_by

COMMANDS = (
    DEMO,
    SERVE,
    MAP,
    NETWORK,
    CHOOSE,
    LINKS,
    BORDER,
    PROTECT,
    VIEW,
    COMPARE,
    PATH,
    BUDGET,
    CURVES,
    INSPECT,
    MODELS,
    CACHE,
    QGIS_PLUGIN,
)


def _run(command: Command, typed: Values) -> None:
    from rfcoverage.settings.scenario import gather_settings

    call = Call(typed.get("argument"), built(Printing, typed))
    given = {name: value for name, value in typed.items() if name not in ("argument", *command.printing)}
    scenario = call.argument if command.argument in (SCENARIO, SITE_SCENARIO) else None
    also_required = ["out"] if command.needs_out else []
    command.run(gather_settings(command.name, scenario, given, command.settings, also_required), call)
    if not (typed.get("quiet") or call.printing.json or call.printing.details):  # details come after the reading
        print_reading()


def _show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, CoverageWarning):
        print(f"Warning: {message}", file=sys.stderr)


@contextmanager
def _messages_shown(quiet: bool) -> Iterator[None]:
    import logging

    log = logging.getLogger("rfcoverage")
    handler = logging.StreamHandler()
    usual_level = log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings(action="always", category=CoverageWarning):
            warnings.showwarning = _show_warning
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(usual_level)


def _progress_lines() -> Watcher | None:
    """For a program that runs this one."""
    latest = ""

    def watch(label: str, share: float) -> None:
        nonlocal latest
        if (line := f"Progress: {label}: {100 * share:.0f} %") != latest:
            print(latest := line, file=sys.stderr, flush=True)

    return watch if os.environ.get("RFCOVERAGE_PROGRESS") else None


def _note_inputs_of_the_caller() -> None:
    """A program that hands us copies of the user's files names the originals, so that they are spared too."""
    for path in filter(None, os.environ.get("RFCOVERAGE_ALSO_READ", "").split(os.pathsep)):
        from rfcoverage.formats.linked_files import vector_files

        note_inputs(*vector_files(path))


def main(arguments: Sequence[str]) -> int:
    try:
        if command := find_command(arguments, COMMANDS):
            typed = typed_values(command, arguments[1:])
            with job(), _messages_shown(bool(typed.get("quiet"))), watched_by(_progress_lines()):
                _note_inputs_of_the_caller()
                warn_of_repeats(command, arguments[1:], typed)
                _run(command, typed)
    except InputError as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        return 2
    except MemoryError:
        print("Error: there is not enough memory. Raise --resolution-m, or lower --radius-km.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Earlier outputs are as they were.", file=sys.stderr)
        return 130
    return 0


def _collect_garbage_seldom() -> None:
    """Starting makes many objects and no garbage, so the first collection waits until that is over."""
    gc.set_threshold(400_000)
    gc.callbacks.append(lambda phase, counts: gc.set_threshold(100_000))


def _leave_at_once(ended_with: Sequence[int]) -> None:
    """Every file is closed by now. Python would go on to take apart each module, and numba's machine code."""
    if ended_with:
        with suppress(OSError):
            sys.stderr.flush()
        os._exit(ended_with[0])


def run() -> NoReturn:
    """The program itself, which owns its process."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin beside ours
    _collect_garbage_seldom()
    ended_with: list[int] = []
    atexit.register(_leave_at_once, ended_with)  # first, so that it runs after those of the work
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        stop_on_request()
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    ended_with.append(status)
    sys.exit(status)
