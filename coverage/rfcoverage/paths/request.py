"""What is asked of one path, with what its files and the defaults add."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from rfcoverage.errors import InputError, mention
from rfcoverage.options.groups import AnyGroup, Conditions, Group, Values, options_of, overridden, stated
from rfcoverage.options.option import Option
from rfcoverage.runtime.reading import BY_DEFAULT, Origin, Source, Subject, other_remedy_for
from rfcoverage.settings.paths import LinkSettings

_USUAL_POWER = {"erp_dbw": 30.0}


def lacking_error(link: LinkSettings, names: Sequence[str], reason: str) -> InputError:
    given = stated(link)
    lacking = [name for name in names if name not in given]
    return InputError(f"Give {', '.join(map(mention, lacking))}: {reason}.{other_remedy_for(lacking[0])}")


@cache
def displacing_options() -> list[Option]:
    """Those of a path that can be said in another way, such as its powers."""
    return [option for option in options_of(LinkSettings) if option.displaces]


def filled_in(settings: AnyGroup, values: Values) -> AnyGroup:
    """A copy with these values, none of which is None. For each row of a table, `built` would be too slow."""
    copy = object.__new__(type(settings))
    fields = vars(copy)
    for name, value in vars(settings).items():
        if isinstance(value, Group):
            fields[name] = filled_in(value, values)
        elif isinstance(value, Conditions):
            fields[name] = Conditions({**value.values, **{one: values[one] for one in values if one in value.values}})
        else:
            fields[name] = values.get(name, value)
    return copy


class Request(NamedTuple):
    """One path, as far as it is known."""

    typed: LinkSettings  # by the user
    link: LinkSettings  # with what files and defaults add
    subject: Subject
    values: Values  # those that the link states

    @classmethod
    def of(cls, link: LinkSettings, subject: Subject) -> "Request":
        return cls(link, link, subject, stated(link))

    def with_file(self, values: Values, path: str) -> "Request":
        return self.with_fallbacks(values, Source(Origin.FILE, path))

    def with_fallbacks(self, values: Values, source: Source) -> "Request":
        merged = overridden(values, self.values, displacing_options())
        added = {name: value for name, value in merged.items() if name not in self.values and value is not None}
        if not added:
            return self
        subject = self.subject._replace(sources={**self.subject.sources, **dict.fromkeys(added, source)})
        return Request(self.typed, filled_in(self.link, added), subject, {**self.values, **added})

    def completed(self) -> "Request":
        if self.link.transmitter.frequency_mhz is None or self.link.transmitter.tx_height_m is None:
            raise lacking_error(self.link, ("frequency_mhz", "tx_height_m"), "every path needs them")
        return self.with_fallbacks(_USUAL_POWER, BY_DEFAULT)
