"""The results of `border`, `budget`, `curves` and `inspect`: a dictionary or a list, with `settings` and `warnings`."""

from typing import TYPE_CHECKING, Any, Literal, overload

from rfcoverage.radio.budget import LinkTerms
from rfcoverage.records.run import Answer
from rfcoverage.results.base import Result


class Figures(dict[str, Any], Result):
    def __init__(self, answer: Answer[Any]) -> None:
        super().__init__(answer.value)
        self._run = answer


class BudgetReport(Figures):
    """It has the ratios that the given levels allow."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(  # type: ignore[overload-overlap]
            self, key: Literal["wanted", "interferer"]
        ) -> LinkTerms: ...
        @overload
        def __getitem__(self, key: Literal["acceptable"]) -> bool: ...  # type: ignore[overload-overlap]
        @overload
        def __getitem__(self, key: str) -> float: ...
        def __getitem__(self, key: str) -> Any: ...


class Inspection(Figures):
    """Printed, it reads as the command's output does."""

    def __init__(self, answer: Answer[dict[str, Any]], lines: list[str]) -> None:
        super().__init__(answer)
        self._lines = lines

    def __str__(self) -> str:
        return "\n".join(self._lines)


class Curves(list[dict[str, float]], Result):
    def __init__(self, answer: Answer[list[dict[str, float]]]) -> None:
        super().__init__(answer.value)
        self._run = answer
