"""What is wrong with a file, said so that its owner can mend it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

import pyarrow as pa

from assess.support.errors import AssessError
from assess.vocabulary.finding import Finding, Remedy

PROBLEMS_SHOWN = 10


@dataclass(frozen=True, order=True)
class Problem:
    line: int
    column: str
    value: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        value = self.value if len(self.value) <= 60 else f"{self.value[:57]}..."
        cell = f", column {self.column}, value {value!r}" if self.column else ""
        return f"line {self.line}{cell}: {self.cause}. {self.remedy}."


def _varied(problems: list[Problem]) -> list[Problem]:
    """The first few, taking each column's in turn, so that one common fault does not hide the others."""
    turns: defaultdict[str, count[int]] = defaultdict(count)
    return sorted(sorted(problems, key=lambda problem: next(turns[problem.column]))[:PROBLEMS_SHOWN])


class BadFile(AssessError):
    """A file refused whole."""

    def __init__(
        self, file_name: str, problems: Iterable[Problem], total: int | None = None, *, skippable: bool = False
    ) -> None:
        self.skippable = skippable
        self.problems = sorted(problems)
        total = total or len(self.problems)
        lines = [f"  {problem}" for problem in _varied(self.problems)]
        if total > len(lines):
            lines.append(f"  ... and {total - len(lines):,} more.")
        if skippable:
            lines.append("To load the other rows and keep these on record, give --skip-bad-rows.")
        heading = f"{file_name} has {total:,} problem{'s' * (total != 1)}, so nothing was loaded:"
        super().__init__("\n".join([heading, *lines]))


def rejects_table(problems: Iterable[Problem]) -> pa.Table:
    """Rows for the table rejected_row."""
    return pa.Table.from_pylist(
        [
            {"line": p.line, "column_name": p.column, "value": p.value, "reason": f"{p.cause}. {p.remedy}."}
            for p in sorted(problems)
        ]
    )


def skipped_note(lines: int, first: Problem, outcome: str = "") -> Finding:
    message = f"What was bad on {lines:,} line{'s' * (lines != 1)} was skipped, first {first}{outcome}"
    remedy = Remedy("The load keeps a list of them.", command=("loads", "LOAD", "--rejects"))
    return Finding("warning", "rows-skipped", message, remedy)
