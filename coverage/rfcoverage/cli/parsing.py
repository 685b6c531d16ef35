"""From the words of a command line to a command and the values that were typed."""

import argparse
import re
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from rfcoverage.cli.command import Command
from rfcoverage.errors import InputError, flag, in_flags, mention, suggestion
from rfcoverage.options.option import Option
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.shell import line_continuation
from rfcoverage.runtime.version import __version__
from rfcoverage.text.numbers import is_number
from rfcoverage.text.units import is_unit

_METAVARS = {"text": "TEXT", "text or numbers": "TEXT", "crs": "CRS", "encoding": "NAME", "lat": "DEG", "lon": "DEG"}
_UNITS_NOTE = "Any quantity may carry its unit, as 50ft, 10mi, 868MHz and -125dBm do."
_MOST_CHOICES_IN_A_ROW = 12
_FIRST = "To start with"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, formatter_class=formatter, **settings)
        self._negative_number_matcher = re.compile(r"-[\d.]")  # so that -113°03' is a value, not an option

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def _argument_details(option: Option) -> dict[str, Any]:
    details: dict[str, Any] = {"help": in_flags(option.full_help).replace("%", "%%")}
    if option.kind == "switch":
        return details | {"action": argparse.BooleanOptionalAction if option.default else "store_true"}
    if option.kind == "pair":
        return details | {"nargs": 2, "metavar": ("TEMPLATE", "CREDIT")}
    details["metavar"] = "|".join(option.choices) or ("PATH" if option.is_file else _METAVARS.get(option.kind, "N"))
    if len(option.choices) > _MOST_CHOICES_IN_A_ROW:
        details |= {"metavar": "NAME", "help": f"{details['help']}: {', '.join(option.choices)}"}
    if option.many:  # the shell may expand a glob into many files
        details |= {"action": "extend", "nargs": "+"} if option.is_file else {"action": "append"}
    return details


def _sections(command: Command) -> dict[str, list[Option]]:
    """The few that a first run needs, then each topic, and last the models'."""
    options = {option.name: option for option in command.options}
    sections = {_FIRST: [options.pop(name) for name in command.first]}
    for option in sorted(options.values(), key=lambda one: (one.topic.startswith("Model"), one.topic != "Model")):
        sections.setdefault(option.topic, []).append(option)
    return sections


def _description(command: Command) -> str:
    summary = f"{command.summary[0].upper()}{command.summary[1:]}."
    if not command.example:
        return summary
    # A flag stays on one line with its value.
    example = re.sub(r" (?!--)", "\u00a0", f"rfcoverage {command.name} {command.example}")
    lines = textwrap.wrap(example, 76, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)
    example = f" {line_continuation()}\n".join(lines).replace("\u00a0", " ")
    return f"{summary} For example:\n\n{example}\n\n{_UNITS_NOTE}"


def _parser_for(command: Command) -> _Parser:
    argument = f" [{command.argument[0]}]" if command.argument else ""
    usage = f"%(prog)s{argument} [options]"
    parser = _Parser(prog=f"rfcoverage {command.name}", usage=usage, description=_description(command))
    if command.argument:
        parser.add_argument("argument", nargs="?", metavar=command.argument[0], help=command.argument[1])
    for title, options in _sections(command).items():
        section = parser.add_argument_group(title)
        for option in options:
            section.add_argument(flag(option.name), dest=option.name, **_argument_details(option))
    return parser


def _with_units_joined(arguments: Sequence[str]) -> list[str]:
    """The shell parts `868 MHz` into two words."""
    words: list[str] = []
    for word in arguments:
        follows_number = bool(words) and is_number(words[-1].rpartition("=")[2])
        if follows_number and not word.startswith(("-", ".")) and is_unit(word) and not Path(word).exists():
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _not_an_option(word: str, flags: Sequence[str]) -> InputError:
    return InputError(f"'{word}' is not an option here. {suggestion(word.partition('=')[0], flags)}")


def find_command(arguments: Sequence[str], commands: Sequence[Command]) -> Command | None:
    """The one that the first word names. With none, the overview is shown."""
    by_name = {command.name: command for command in commands}
    if arguments and arguments[0] in by_name:
        return by_name[arguments[0]]
    if arguments and not arguments[0].startswith("-"):
        raise InputError(f"'{arguments[0]}' is not a command. {suggestion(arguments[0], by_name)}")
    listing = "\n".join(f"  {command.name:<13}{command.summary}" for command in commands)
    description = f"Radio coverage and interference maps from terrain.\n\ncommands:\n{listing}"
    parser = _Parser(prog="rfcoverage", usage="%(prog)s COMMAND [options]", description=description)
    parser.add_argument("--version", action="version", version=f"rfcoverage {__version__}")
    if unknown := parser.parse_known_args(arguments)[1]:
        raise _not_an_option(unknown[0], ["--help", "--version"])
    parser.print_help()
    return None


def warn_of_repeats(command: Command, arguments: Sequence[str], typed: Mapping[str, Any]) -> None:
    counts = Counter(word.partition("=")[0] for word in arguments)
    for option in command.options:
        if counts[flag(option.name)] > 1 and not option.many and option.kind not in ("switch", "pair"):
            warn(
                f"{mention(option.name)} was given more than once, but takes one value. The last was used: "
                f"{typed[option.name]}."
            )


def typed_values(command: Command, arguments: Sequence[str]) -> dict[str, Any]:
    parsed, unknown = _parser_for(command).parse_known_args(_with_units_joined(arguments))
    if unknown:
        raise _not_an_option(unknown[0], [flag(option.name) for option in command.options])
    return vars(parsed)
