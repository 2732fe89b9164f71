"""One input, made ready to be scored: its genomes without the outgroup, their dates and tree."""

import difflib
from functools import cached_property
from typing import Any

import numpy as np
import tskit

from treeselect import formats
from treeselect.core import metadata, notes
from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError, blaming, some_of
from treeselect.core.tree import TreeArrays, single_tree
from treeselect.reconstruction.steps import reconstruct_alignment
from treeselect.workflows import given_tree
from treeselect.workflows.inputs import Data, genotypes_of, names_of, read, subset


def reconstruct(
    source: Any, *, outgroup: str | None = None, dates: Any = None, correction: str | None = None
) -> tskit.TreeSequence:
    """The genealogy of some genomes, from their genotypes alone, with times in mutations.

    `source` is anything that `read` takes and that has genotypes. The `outgroup` roots the tree
    and is left out of it. With neither that nor known ancestral states, `dates` ({name: date} or
    a metadata file) root it by the clock. `correction` is "jukes-cantor" or "tamura-nei".
    """
    with blaming(source):
        alignment = genotypes_of(read(source))
    subject = Subject(alignment, outgroup=outgroup, dates=dates, correction=correction)
    with blaming(source):
        return subject.ts


class Subject:
    """Each part is worked out when it is first needed, and once."""

    def __init__(
        self,
        source: Any,
        *,
        outgroup: str | None = None,
        dates: Any = None,
        correction: str | None = None,
    ) -> None:
        self.data = read(source)
        self.outgroup, self.correction = outgroup, correction
        with blaming(source):
            self._all_names = names_of(self.data)
            self.names, self._ingroup = list(self._all_names), np.arange(len(self._all_names))
            if outgroup is not None:
                self._ingroup = np.delete(self._ingroup, self._outgroup_index)
                del self.names[self._outgroup_index]
        self.given_dates = None
        if dates is not None:
            self.given_dates = formats.read_dates(dates, names=self._all_names)
        if correction is not None and not isinstance(self.data, Alignment):
            raise InputError("a correction of distances applies to sequences, not to a tree")
        if not isinstance(self.data, Alignment):
            self.correction = metadata.info(self.data).get("correction")

    @property
    def is_reconstructed(self) -> bool:
        """Whether the tree is ours, built from sequences now or earlier."""
        data = self.data
        return isinstance(data, Alignment) or metadata.info(data).get("kind") == "reconstructed"

    @property
    def has_sequences(self) -> bool:
        """Whether the sequences came first, and are still there."""
        return self.is_reconstructed and (
            isinstance(self.data, Alignment) or self.data.num_sites > 0
        )

    @property
    def nodes(self) -> np.ndarray:
        """The node of each of `names` in `ts`."""
        if isinstance(self.data, Alignment):
            return np.arange(len(self.names))
        return self.data.samples()[self._ingroup].astype(np.int64)

    @cached_property
    def ts(self) -> tskit.TreeSequence:
        """The tree sequence that is ranked. Its samples are `names`, in that order."""
        if isinstance(self.data, Alignment):
            outgroup = (
                None if self.outgroup is None else self.data.genotypes[:, self._outgroup_index]
            )
            return reconstruct_alignment(
                self.alignment, outgroup=outgroup, dates=self.dates, correction=self.correction
            )
        ts = self.data
        if self.given_dates is not None:
            ts = given_tree.in_years(ts, self.given_dates["date"])
        if self.outgroup is not None:
            return subset(given_tree.rooted_on(ts, self._outgroup_index), self._ingroup)
        if metadata.info(ts).get("rooted", True):
            return ts
        return given_tree.rooted(ts, self.names, self.dates)

    @cached_property
    def tree(self) -> TreeArrays:
        """The one tree of `ts`, with the samples that are `placed`."""
        return self.arrays(single_tree(self.ts))

    def arrays(self, tree: tskit.Tree) -> TreeArrays:
        arrays = TreeArrays.of_placed(tree)
        if arrays.length.max() <= len(arrays.parent) * np.spacing(tree.tree_sequence.max_time or 1):
            raise InputError("no variation: every branch between the samples has length 0")
        return arrays

    @cached_property
    def placed(self) -> np.ndarray:
        return metadata.placed(self.ts)

    @cached_property
    def alignment(self) -> Alignment:
        """The genotypes of `names`."""
        if self.outgroup is None:
            return self._all_genotypes
        return self._all_genotypes.take_genomes(self._ingroup)

    @cached_property
    def dates(self) -> np.ndarray | None:
        """Decimal years for `names`, as given or else from the file; NaN where there is none."""
        if self.given_dates is not None:
            dates = self.given_dates["date"].reindex(self.names).to_numpy()
            undated = [self.names[genome] for genome in np.flatnonzero(np.isnan(dates))]
            if len(undated) == len(dates):
                raise InputError(f"the dates name none of the samples, such as {undated[0]!r}")
            if undated:
                notes.note(f"no date for {some_of(undated)}")
            return dates
        if (
            isinstance(self.data, Alignment)
            or b'"date"' not in self.data.tables.nodes.metadata.tobytes()
        ):
            return None
        rows = metadata.get_rows(self.data.tables.nodes, self.data.samples()[self._ingroup])
        dates = np.array(
            [row["date"] if isinstance(row.get("date"), float) else np.nan for row in rows]
        )
        return None if np.isnan(dates).all() else dates

    @property
    def dates_differ(self) -> bool:
        return self.dates is not None and bool(np.nanmax(self.dates) > np.nanmin(self.dates))

    def with_sites(self, sites: np.ndarray) -> "Subject":
        """The same genomes and settings, as sequences of just these sites."""
        return self._variant(self._all_genotypes.take_sites(sites), self.dates)

    def with_genomes(self, genomes: np.ndarray) -> "Subject":
        """Some of `names`, as if there had been no others: sequences are reconstructed anew."""
        kept = self._ingroup[genomes]
        if self.outgroup is not None:
            kept = np.append(kept, self._outgroup_index)
        data = subset(self._all_genotypes if self.has_sequences else self.data, np.sort(kept))
        return self._variant(data, None if self.dates is None else self.dates[genomes])

    def _variant(self, data: Data, dates: np.ndarray | None) -> "Subject":
        correction = self.correction if isinstance(data, Alignment) else None
        other = Subject(data, outgroup=self.outgroup, correction=correction)
        other.dates = dates
        return other

    @cached_property
    def _all_genotypes(self) -> Alignment:
        return genotypes_of(self.data)

    @cached_property
    def _outgroup_index(self) -> int:
        name = str(self.outgroup)
        if name in self._all_names:
            return self._all_names.index(name)
        similar = [other for other in self._all_names if name in other]
        similar = similar or difflib.get_close_matches(name, self._all_names[:10_000])
        hint = f"; did you mean {some_of(similar)}?" if similar else ""
        raise InputError(f"the outgroup {name!r} is not among the samples{hint}")
