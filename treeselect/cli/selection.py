"""The flags that choose samples by their metadata."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import treeselect
from treeselect.core import notes
from treeselect.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from treeselect.workflows.inputs import Data


@dataclass(frozen=True)
class Selection:
    metadata: Path | None
    since: str | None
    until: str | None
    where: list[str] | None

    @cached_property
    def table(self) -> "pd.DataFrame":
        if self.metadata is None:
            raise InputError("--since, --until, --where and --column need --metadata")
        return treeselect.read_metadata(self.metadata)

    def applied(self, data: "Data", outgroup: str | None) -> "Data":
        if not (self.since or self.until or self.where):
            return data
        where: dict[str, list[str]] = {}
        for condition in self.where or []:
            column, equals, value = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
            where.setdefault(column, []).append(value)
        keep = [] if outgroup is None else [outgroup]
        return treeselect.select(
            data, self.table, since=self.since, until=self.until, where=where, keep=keep
        )

    def dates(self, given: Path | None) -> "pd.Series | None":
        """The dates that were given, or else those of the metadata if they can be read."""
        from treeselect import formats

        if given is not None:
            return formats.read_dates(given)["date"]
        if self.metadata is None:
            return None
        table = self.table
        try:
            return formats.read_dates(table)["date"]
        except InputError as error:
            notes.warn(f"{self.metadata}: going on without dates: {error}")
            return None
