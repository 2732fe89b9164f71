"""What a command is given to work on: a file, and the flags that read it and choose from it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import treeselect
from treeselect.core import notes
from treeselect.core.errors import InputError, blaming

if TYPE_CHECKING:
    import pandas as pd

    from treeselect.workflows.inputs import Data
    from treeselect.workflows.subject import Subject


@dataclass(frozen=True)
class Given:
    """Each file is read once, when it is first needed, and an error in it names that file alone."""

    file: str
    outgroup: str | None
    dates: Path | None
    metadata: Path | None
    since: str | None
    until: str | None
    where: list[str] | None
    tree_index: int | None = None
    unit_lengths: bool = False

    def data(self) -> "Data":
        """The chosen samples, and the outgroup."""
        if not (self.since or self.until or self.where):
            return self._whole
        where: dict[str, list[str]] = {}
        for condition in self.where or []:
            column, equals, value = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
            where.setdefault(column, []).append(value)
        table, keep = self._table, [] if self.outgroup is None else [self.outgroup]
        with blaming(self.metadata):
            return treeselect.select(
                self._whole, table, since=self.since, until=self.until, where=where, keep=keep
            )

    def sampling_dates(self, *, optional: bool = False) -> "pd.DataFrame | None":
        """From --dates, or else from the metadata, whose dates may be `optional`."""
        from treeselect import formats

        if self.dates is not None:
            return formats.read_dates(self.dates, names=self._names)
        if self.metadata is None:
            return None
        table = self._table
        try:
            with blaming(self.metadata):
                return formats.read_dates(table)
        except InputError as error:
            if not optional:
                raise
            notes.warn(f"going on without dates: {error}")
            return None

    def subject(self, correction: str | None) -> "Subject":
        from treeselect.workflows.subject import Subject

        data, dates = self.data(), self.sampling_dates(optional=True)
        with blaming(self.file):
            return Subject(data, outgroup=self.outgroup, dates=dates, correction=correction)

    def columns(self, wanted: list[str] | None) -> "pd.DataFrame | None":
        if not wanted:
            return None
        from treeselect.workflows.selection import columns_of

        return columns_of(self._table, list(dict.fromkeys(wanted)))

    @cached_property
    def _whole(self) -> "Data":
        return treeselect.read(
            self.file, tree_index=self.tree_index, unit_lengths=self.unit_lengths
        )

    @cached_property
    def _names(self) -> list[str]:
        from treeselect.workflows.inputs import names_of

        data = self._whole
        with blaming(self.file):
            return list(names_of(data))

    @cached_property
    def _table(self) -> "pd.DataFrame":
        if self.metadata is None:
            raise InputError("--since, --until, --where and --column need --metadata")
        return treeselect.read_metadata(self.metadata, names=self._names)
