"""Is the shape of a sample's tree what neutral evolution would give?"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import msprime
import numpy as np
import pandas as pd

from treeselect.core import metadata, notes, seeds
from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.errors import InputError, blaming, check_integer
from treeselect.core.haplotypes import Haplotypes, well_called
from treeselect.core.progress import progress
from treeselect.core.tree import TreeArrays
from treeselect.reconstruction.steps import skeleton
from treeselect.shape.curves import CURVES, TIMES, curve_area, curves
from treeselect.workflows.subject import Subject

MAX_SAMPLES = 500  # More add little power, and each costs time in every replicate.
_CAVEAT = (
    "population growth mimics selection: this null has constant size, and in simulations it "
    "rejected three in four neutral samples after recent tenfold growth; the neutrality test "
    "takes a demography to allow for that"
)


@dataclass(frozen=True)
class NeutralityTest:
    p_value: float
    statistic: float
    random_seed: int
    null: np.ndarray = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    notes: list[str]


def neutrality_test(
    source: Any,
    *,
    outgroup: str | None = None,
    dates: Any = None,
    correction: str | None = None,
    demography: msprime.Demography | None = None,
    replicates: int = 999,
    random_seed: int | None = None,
) -> NeutralityTest:
    """Test one sample against neutral evolution, by its lineages and singletons through time.

    `source`, `outgroup`, `dates` and `correction` are those of `rank`. The null is `replicates`
    trees from msprime, of constant size or from the first population of a `demography`, whose
    sizes count genomes. For sequences each gets as many mutations and is reconstructed likewise.

    The result has the `p_value`, the `statistic` and its `null` values, the `random_seed`, `notes`,
    and `curves`: for each `curve` and `time`, the `observed` count, and the null's `median` and
    95% envelope from `low` to `high`.
    """
    subject = Subject(source, outgroup=outgroup, dates=dates, correction=correction)
    with blaming(source):
        return neutrality_of(subject, demography, replicates, random_seed)


def neutrality_of(
    subject: Subject,
    demography: msprime.Demography | None = None,
    replicates: int = 999,
    random_seed: int | None = None,
) -> NeutralityTest:
    replicates, seed = check_integer("replicates", replicates, 19), seeds.resolve_seed(random_seed)
    with notes.collected() as said:
        subject = _at_most(subject, MAX_SAMPLES, seeds.stream(seed, 0))
        tree = subject.tree
        if len(tree.samples) < 4:
            raise InputError(f"the test needs at least 4 samples, and has {len(tree.samples)}")
        _say_limits(subject, demography)
        trees = _coalescent_trees(len(tree.samples), demography, replicates, seeds.stream(seed, 1))
        if subject.is_reconstructed:
            trees = _as_reconstructed(trees, subject, seeds.stream(seed, 2))
        areas, counts = [], []
        with progress("Simulating the null", replicates) as advance, notes.silenced():
            for neutral in trees:
                areas.append(curve_area(neutral))
                counts.append(curves(neutral))
                advance(1)
    statistic, null = curve_area(tree), np.array(areas)
    low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], axis=0)
    table = {"curve": np.repeat(CURVES, len(TIMES)), "time": np.tile(TIMES, len(CURVES))}
    values = {"observed": curves(tree), "median": median, "low": low, "high": high}
    return NeutralityTest(
        p_value=(1 + int(np.sum(null >= statistic * (1 - 1e-9)))) / (1 + replicates),
        statistic=statistic,
        random_seed=seed,
        null=null,
        curves=pd.DataFrame(table | {key: value.ravel() for key, value in values.items()}),
        notes=said,
    )


def _at_most(subject: Subject, count: int, rng: np.random.Generator) -> Subject:
    if len(subject.names) <= count:
        return subject
    notes.note(f"tested a random {count} of the {len(subject.names):,} samples")
    return subject.with_genomes(np.sort(rng.choice(np.argsort(subject.names), count, False)))


def _say_limits(subject: Subject, demography: msprime.Demography | None) -> None:
    if demography is None:
        notes.note(_CAVEAT)
    if not subject.tree.is_level or subject.dates_differ:
        notes.warn("the null has all samples from one time, which these may not be")
    if metadata.info(subject.ts).get("kind") == "imported":
        notes.warn(
            "the tree is taken as true; if it was estimated, test its alignment, so that the null "
            "has the same errors"
        )


def _coalescent_trees(
    count: int, demography: msprime.Demography | None, replicates: int, rng: np.random.Generator
) -> Iterator[TreeArrays]:
    if demography is not None and not isinstance(demography, msprime.Demography):
        raise InputError(
            f"demography must be an msprime.Demography, not {type(demography).__name__}"
        )
    demography = demography or msprime.Demography.isolated_model([1])
    present = [one for one in demography.populations if not one.default_sampling_time]
    try:
        for ts in msprime.sim_ancestry(
            {present[0].id: count},
            demography=demography,
            ploidy=1,
            num_replicates=replicates,
            random_seed=seeds.msprime_seed(rng),
            record_provenance=False,
        ):
            yield TreeArrays.from_tskit(ts)
    except (
        ValueError,
        IndexError,
        msprime._msprime.LibraryError,
        msprime._msprime.InputError,
    ) as error:
        raise InputError(f"msprime cannot simulate the demography: {error}") from error


def _as_reconstructed(
    trees: Iterator[TreeArrays], subject: Subject, rng: np.random.Generator
) -> Iterator[TreeArrays]:
    """Give each tree the sample's number of mutations and its gaps, and reconstruct it."""
    ts, observed = subject.ts, well_called(subject.alignment)[1]
    num_mutations = np.isin(ts.mutations_node, subject.tree.nodes[:-1]).sum()
    gaps = subject.alignment.genotypes[observed.sites][:, subject.placed] == MISSING
    gaps = gaps[:, np.lexsort(gaps)] if gaps.any() else None
    is_polarised = metadata.info(ts)["ancestral_states_known"]
    for tree in trees:
        branch = rng.choice(len(tree.length), num_mutations, p=tree.length / tree.length.sum())
        place = rng.permutation(len(tree.samples)) - tree.start[branch, None]
        genotypes = ((place >= 0) & (place < tree.weight[branch, None])).view(np.int8)
        if gaps is not None:
            hidden = gaps[np.resize(rng.permutation(len(gaps)), num_mutations)]
            # A mutation that its gaps would hide was not among those that the sample showed.
            shown = (genotypes > hidden).any(axis=1) & (genotypes + hidden == 0).any(axis=1)
            genotypes[hidden & shown[:, None]] = MISSING
        yield _reconstructed(Alignment.from_matrix(genotypes), is_polarised)


def _reconstructed(alignment: Alignment, is_polarised: bool) -> TreeArrays:
    ancestral = alignment.ancestral if is_polarised else None
    return skeleton(alignment, Haplotypes.of(alignment), ancestral, None, None).tree()
