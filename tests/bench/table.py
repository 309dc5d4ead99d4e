"""Tables of figures, in Markdown that also reads well in a terminal."""
import math
import sys
from typing import Callable, Iterable, ParamSpec

from program import Json

Arguments = ParamSpec("Arguments")
NOTHING = "–"


class Table:
    def __init__(self, *header: str) -> None:
        self.header = list(header)
        self.rows: list[list[str]] = []
        self.failures: list[str] = []

    def add(self, labels: list[str], measure: Callable[Arguments, list[str]],
            *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        """Adds a row: the labels, and the cells that `measure` gives."""
        cells = labels + self.attempt(labels[0], measure, *args, **kwargs)
        self.rows.append(cells + [NOTHING] * (len(self.header) - len(cells)))

    def attempt(self, label: str, measure: Callable[Arguments, list[str]],
                *args: Arguments.args, **kwargs: Arguments.kwargs) -> list[str]:
        """Whatever goes wrong in one measurement costs only its own cells."""
        try:
            cells = measure(*args, **kwargs)
        except Exception as error:
            self.failures.append(f"{label}: {type(error).__name__}: {error}")
            print(f"  {self.failures[-1]}", file=sys.stderr)
            return ["**failed**"]
        print(f"  {label}: {' | '.join(cells)}", file=sys.stderr)
        return cells

    def __str__(self) -> str:
        rows = [[cell.replace("|", r"\|") for cell in row] for row in [self.header, *self.rows]]
        first, *widths = (max(3, *map(len, column)) for column in zip(*rows))
        rows.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
        padded = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows)
        return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def figure(value: float) -> str:
    """Three digits, or two below 1; whole from 100 up."""
    if value <= 0:
        return "0"
    digits = 3 if value >= 1 else 2
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding, which may carry
    return f"{value:,.{max(0, digits - 1 - exponent)}f}"


def figures(*values: float) -> list[str]:
    return [figure(value) for value in values]


def bounds(answer: Json) -> str:
    return str(answer["dor"]) if answer["exact"] else f"{answer['dor']} to {answer['dor_max']}"


def percentile(values: Iterable[float], percent: int) -> float:
    """The least value that this share of the values do not exceed."""
    ordered = sorted(values)
    return ordered[math.ceil(len(ordered) * percent / 100) - 1]
