"""Keep some of a table's rows."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from rfcoverage.errors import OptionError
from rfcoverage.formats.heading_rows import Sheet, place_named
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic
from rfcoverage.text.lines import Line, cell_at, label, listed


def _matching(lines: Sequence[Line], place: int, values: set[str], heading: str, are_all: bool) -> list[Line]:
    counts = Counter(cell_at(line, place) for line in lines)
    labels = {cell: label(cell) for cell in counts}
    if absent := values - set(labels.values()):
        cause = f"no row {'' if are_all else 'left '}has '{min(absent)}' under {heading}"
        raise OptionError("where", f"{cause}. Give one of: {listed(counts)}.")
    return [line for line in lines if labels[cell_at(line, place)] in values]


def with_rows_where(sheet: Sheet, conditions: Sequence[str]) -> Sheet:
    """A row must have one of the values given for each column."""
    wanted: dict[int, set[str]] = defaultdict(set)
    for condition in conditions:
        heading, equals, value = condition.partition("=")
        if not equals:
            raise OptionError("where", f"'{condition}' is not COLUMN=VALUE. Write it as in CellID=11.")
        wanted[place_named(heading, sheet.header.cells, sheet.path, "where")].add(label(value))
    lines = sheet.body
    for place, values in wanted.items():
        lines = _matching(lines, place, values, sheet.header.cells[place], are_all=lines is sheet.body)
    if conditions:
        source = Source(Origin.FILE, sheet.path)
        text = f"{len(lines):,} of its {len(sheet.body):,} rows, where {', '.join(conditions)}"
        THE_RUN.note(Topic.COLUMNS, f"rows of {source.short_name}", text, source, rows=len(lines))
    return sheet._replace(body=lines)
