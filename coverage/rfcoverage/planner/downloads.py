"""What can be taken away from the planner: the outputs, and the files or the command that repeat them."""

import io
import json
import os
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from rfcoverage.errors import flag
from rfcoverage.formats.antennas.lone_cuts import pair_of
from rfcoverage.jobs.map import run_map
from rfcoverage.jobs.network import run_network
from rfcoverage.options.level import Level
from rfcoverage.planner.form import COMMAND_OPTIONS
from rfcoverage.planner.plan import Plan, as_text
from rfcoverage.planner.runs import checked_grid, command_for, values_for, write_sites
from rfcoverage.planner.workspace import Workspace
from rfcoverage.runtime.shell import shell_command
from rfcoverage.settings.maps import MapSettings
from rfcoverage.settings.network import NetworkSettings
from rfcoverage.settings.record import RUN_RECORD
from rfcoverage.settings.scenario import SCENARIO_VERSION, gather_settings

SCENARIO, SITES, OUTPUTS = "scenario.toml", "sites.csv", "coverage.zip"


def _plain(value: Any, bare: dict[str, str]) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(one, bare) for one in value]
    return value.written if isinstance(value, Level) else bare.get(str(value), value)


def _portable_values(plan: Plan, workspace: Workspace) -> dict[str, Any]:
    """Uploads and the site list are named as lying in the working folder."""
    bare = {str(upload): upload.name for upload in workspace.files.uploads}
    values = {name: _plain(value, bare) for name, value in values_for(plan, workspace).items()}
    return values | ({"sites": SITES} if command_for(plan) == "network" else {})


def command_line(plan: Plan, workspace: Workspace) -> str:
    words = ["rfcoverage", command_for(plan)]
    for name, value in _portable_values(plan, workspace).items():
        for one in value if isinstance(value, list) else [value]:
            if not isinstance(one, bool):
                words += [flag(name), as_text(one)]
            elif one != COMMAND_OPTIONS[command_for(plan)][name].default:
                words.append(flag(name if one else f"no_{name}"))
    return shell_command([*words, "--out", "coverage"])


def _write_scenario(file: Path, plan: Plan, workspace: Workspace) -> None:
    values = {"format_version": SCENARIO_VERSION, **_portable_values(plan, workspace)}
    lines = [f"# rfcoverage {command_for(plan)} {SCENARIO} --out coverage"]
    lines += [f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in values.items()]
    file.write_text("\n".join(lines) + "\n", "utf-8")


def _write_outputs(folder: Path, plan: Plan, workspace: Workspace) -> None:
    """They are made from the very files that go with them."""
    checked_grid(plan, workspace)
    values = [str(value) for named in (plan.shared, *dict(plan.sites).values()) for value in named.values()]
    used = {Path(value).stem for value in values}
    uploads = [upload for upload in workspace.files.uploads if upload.stem in used]  # .az and .el share a stem
    partners = [file for upload in uploads for file in pair_of(upload) if file]
    for file in {*uploads, *partners}:
        shutil.copy(file, folder)
    if command_for(plan) == "map":
        run_map(gather_settings("map", folder / SCENARIO, {"out": folder}, MapSettings))
    else:
        run_network(gather_settings("network", folder / SCENARIO, {"out": folder}, NetworkSettings))
    record = (folder / RUN_RECORD).read_text("utf-8")
    here, inside = (json.dumps(path, ensure_ascii=False) for path in (str(folder), f"{folder}{os.sep}"))
    (folder / RUN_RECORD).write_text(record.replace(inside[:-1], '"').replace(here, '"coverage"'), "utf-8")


def _zipped(folder: Path) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)
    return content.getvalue()


def download(name: str, plan: Plan, workspace: Workspace) -> bytes:
    with tempfile.TemporaryDirectory(dir=workspace.folder) as temporary:
        folder = Path(temporary)
        write_sites(folder / SITES, plan, workspace.files.uploads)
        if name == SITES:
            return (folder / SITES).read_bytes()
        _write_scenario(folder / SCENARIO, plan, workspace)
        if name == SCENARIO:
            return (folder / SCENARIO).read_bytes()
        _write_outputs(folder, plan, workspace)
        return _zipped(folder)
