"""`rfcoverage inspect`."""

from rfcoverage.cli.command import Call, Command
from rfcoverage.cli.printing import print_json
from rfcoverage.errors import Note
from rfcoverage.runtime.notes import notes_so_far
from rfcoverage.runtime.reading import current_reading
from rfcoverage.settings.inspection import InspectSettings


def _run(settings: InspectSettings, call: Call) -> None:
    from rfcoverage.jobs.inspect import run_inspect

    record, lines = run_inspect(call.argument or "", settings)
    if not call.printing.json:
        return print("\n".join(lines))
    warnings = [note.worded() for note in notes_so_far()]
    return print_json(record | {"warnings": warnings, "reading": current_reading().as_records(Note.worded)})


INSPECT = Command(
    "inspect",
    "show how a table, a raster or an antenna's file would be read",
    InspectSettings,
    _run,
    example="sites.csv --column name=1 --save-layout mine.toml",
    first=("as_", "column", "layout", "save_layout", "plot"),
    argument=("file", "the file, or a folder of terrain"),
    printing=("json",),
)
