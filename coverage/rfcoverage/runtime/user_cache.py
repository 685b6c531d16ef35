"""Where rfcoverage keeps what it can make again."""

import getpass
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

from rfcoverage.errors import InputError
from rfcoverage.runtime.file_system import check_can_create_in

LOSSES = "losses"
INPUTS = "inputs"  # the folder for rasters and tables that were given in memory
_NAME = "rfcoverage"


def _users_folder() -> Path:
    """That of release 0.1.0 is kept if it is there. It differs from the usual one on macOS."""
    earlier_parent = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or "~/.cache"
    earlier = os.path.expanduser(Path(earlier_parent, _NAME))  # noqa: PTH111 (it must not raise without a home)
    if os.path.isdir(earlier):  # noqa: PTH112 (nor without permission)
        return Path(earlier)
    import platformdirs

    return platformdirs.user_cache_path(_NAME, appauthor=False, opinion=False)


@cache
def _check_once(folder: Path) -> None:
    check_can_create_in(folder)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _check_once(folder)
    except OSError:
        return False
    return True


def _temporary_folder() -> Path | None:
    owner = getpass.getuser() if sys.platform == "win32" else os.getuid()
    try:
        private = Path(tempfile.gettempdir(), f"{_NAME}-{owner}")
        private.mkdir(mode=0o700, exist_ok=True)
    except OSError:
        return None
    # Compiled code is loaded from here, so the folder must not be someone else's.
    return private if sys.platform == "win32" or private.stat().st_uid == owner else None


def cache_folder(name: str) -> Path:
    """A writable folder: under RFCOVERAGE_CACHE, else the user's cache folder, else the temporary folder."""
    if chosen := os.environ.get("RFCOVERAGE_CACHE"):
        if _is_writable(folder := Path(chosen).absolute() / name):
            return folder
        raise InputError(f"RFCOVERAGE_CACHE: cannot write to {chosen}. Set it to a folder of your own, with room.")
    if _is_writable(folder := _users_folder() / name):
        return folder
    if (temporary := _temporary_folder()) and _is_writable(temporary / name):
        return temporary / name
    raise InputError("There is no writable cache folder. Set RFCOVERAGE_CACHE to a folder of your own, with room.")
