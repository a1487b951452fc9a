"""The tables that one fit reads."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from assess.estimators.core import Floats


@dataclass(frozen=True, eq=False)
class Tables(Mapping[str, pd.DataFrame]):
    """A refit changes a few columns. Making a frame of them takes longer than many fits, so it waits until asked."""

    frames: Mapping[str, pd.DataFrame]
    changes: Mapping[tuple[str, str], Floats] = field(default_factory=dict)
    """By table and column."""
    _arrays: dict[tuple[str, str], Floats] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        changed = {column: values for (table, column), values in self.changes.items() if table == name}
        return self.frames[name].assign(**changed) if changed else self.frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.frames)

    def __len__(self) -> int:
        return len(self.frames)

    def column(self, name: str, column: str) -> Floats:
        if (name, column) not in self._arrays:
            self._arrays[name, column] = self.frames[name][column].to_numpy(dtype=float)
        return self.changes.get((name, column), self._arrays[name, column])

    def changed(self, changes: Mapping[tuple[str, str], Floats]) -> "Tables":
        return Tables(self.frames, changes, self._arrays)
