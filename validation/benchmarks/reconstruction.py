"""All of `reconstruct` beside anjl's neighbour joining alone, and the largest inputs."""

import tempfile
from pathlib import Path

import anjl
import msprime
import numpy as np
import tskit

import treeselect
from treeselect.core.distances import Distances
from treeselect.core.haplotypes import Haplotypes
from validation.benchmarks.measure import command, seconds
from validation.checks import Checks, parser


def sample(genomes, sites, seed, growth_rate, length=10**7):
    demography = msprime.Demography.isolated_model([1], growth_rate=[growth_rate])
    ts = msprime.sim_ancestry(
        genomes, demography=demography, ploidy=1, sequence_length=length, random_seed=seed
    )
    return msprime.sim_mutations(
        ts, sites / length / ts.first().total_branch_length, random_seed=seed
    )


def hamming(alignment):
    """What anjl is given. tskit's `divergence_matrix` would take minutes."""
    haplotypes = Haplotypes.of(alignment)
    square = np.zeros((len(haplotypes),) * 2, dtype=np.float32)
    square[np.tril_indices_from(square, -1)] = Distances(alignment, haplotypes).triangle()
    return (square + square.T)[np.ix_(haplotypes.index, haplotypes.index)]


def beside_anjl(checks, name, ts, quick):
    square = hamming(treeselect.read(ts.genotype_matrix()))
    matrix, repeats = ts.genotype_matrix().astype(np.int8), 1 if quick else 5
    theirs = seconds(lambda: anjl.dynamic_nj(square), repeats)
    print(f"{name}: {ts.num_samples:,} genomes, {ts.num_sites:,} sites")
    print("  anjl {:.2f} ± {:.2f} s".format(*theirs))
    for kind, source in {"a matrix": matrix, "a tree sequence": ts}.items():
        ours = seconds(lambda source=source: treeselect.reconstruct(source), repeats)
        print("  from {}: {:.2f} ± {:.2f} s".format(kind, *ours))
        if not quick:
            checks.between("  times anjl's speed", theirs[0] / ours[0], 1)
    patchy = matrix.copy()
    patchy[np.random.default_rng(1).integers(100, size=matrix.shape, dtype=np.int8) == 0] = -1
    time, _ = seconds(lambda: treeselect.reconstruct(patchy))
    print(f"  with 1% of the calls missing at random: {time:.1f} s")
    agreement = treeselect.compare(ts, treeselect.reconstruct(matrix))["time_correlation"]
    checks.between("  correlation with the true times", agreement, 0.7)


def largest(checks, seed):
    """Nearly all distinct, with a stretch of N in each genome, as a virus's consensus has."""
    ts, rng = sample(20_000, 100_000, seed, 1e5, 30_000), np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.fasta")
        with path.open("w") as file:
            reference = tskit.random_nucleotides(30_000, seed=seed)
            for number, genome in enumerate(ts.alignments(reference_sequence=reference)):
                gap = rng.integers(29_700)
                print(f">g{number}\n{genome[:gap]}{'N' * 300}{genome[gap + 300 :]}", file=file)
        time, memory = command("rank", path)
    checks.between(f"20,000 genomes of 30 kb in {time:.0f} s, megabytes", memory, high=8000)


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    small = sample(50, 100, flags.seed, 0)
    anjl.dynamic_nj(small.divergence_matrix().astype(np.float32))  # Both compile.
    treeselect.reconstruct(small)
    size = (300, 3000) if flags.quick else (5000, 25_000)
    beside_anjl(checks, "constant size", sample(*size, flags.seed, 0), flags.quick)
    beside_anjl(checks, "fast growth", sample(*size, flags.seed, 1e4), flags.quick)
    selected = treeselect.simulate(
        samples=size[0], neutral_rate=0.035, engine="classes", random_seed=flags.seed
    )
    beside_anjl(checks, "selection", selected, flags.quick)
    if not flags.quick:
        largest(checks, flags.seed)
    checks.finish()


if __name__ == "__main__":
    main()
