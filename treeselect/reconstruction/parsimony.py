"""The fewest mutations that explain the genotypes (Hartigan 1973), for many sites at once.

tskit's `map_mutations` does the same for one site at a time, which would take longer than the
rest of a large reconstruction.
"""

from typing import NamedTuple

import numpy as np

from treeselect.core.alignment import MISSING
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.jit import jit
from treeselect.core.threads import in_slices, slice_size


class Placement(NamedTuple):
    root_state: np.ndarray  # for each column of the haplotypes
    column: np.ndarray  # for each mutation, as are the next two
    node: np.ndarray
    state: np.ndarray


def place_mutations(
    parent: np.ndarray, haplotypes: Haplotypes, ancestral: np.ndarray | None
) -> Placement:
    """Mutations on a tree whose first nodes are the genomes and whose children precede parents.

    The root takes the `ancestral` state wherever that is known and costs nothing.
    """
    preferred = np.full(len(haplotypes.sites), MISSING, np.int8) if ancestral is None else ancestral

    def place(start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        tips = np.ascontiguousarray(haplotypes.states[:, start:stop])
        num_states = int(haplotypes.state_counts[start:stop].any(axis=0).sum())
        votes = _vote(parent, tips, haplotypes.index, num_states)
        inner = _choose_states(parent, votes, preferred[start:stop])
        changes = _changes(parent, tips, haplotypes.index, inner)
        changes[:, 0] += start
        return inner[-1].copy(), changes

    parts = in_slices(place, len(preferred), slice_size(len(parent)))
    root_states, changes = zip(*parts, strict=True)
    return Placement(np.concatenate(root_states), *np.concatenate(changes).T)


@jit
def _vote(parent: np.ndarray, tips: np.ndarray, index: np.ndarray, num_states: int) -> np.ndarray:
    """For each inner node, state and site: 1 if no state suits more of the node's children."""
    num_tips, num_sites = len(index), tips.shape[1]
    votes = np.zeros((len(parent) - num_tips, num_states, num_sites), dtype=np.int32)
    for tip in range(num_tips):
        row = tips[index[tip]]
        for state in range(num_states):
            above, code = votes[parent[tip] - num_tips, state], np.int8(state)
            for site in range(num_sites):
                above[site] += row[site] == code
    most = np.empty(num_sites, dtype=np.int32)
    for node in range(len(votes)):
        most[:] = 0
        for state in range(num_states):
            own = votes[node, state]
            for site in range(num_sites):
                most[site] = max(most[site], own[site])
        for state in range(num_states):
            own = votes[node, state]
            for site in range(num_sites):
                own[site] = own[site] == most[site]
            if node < len(votes) - 1:
                above = votes[parent[node + num_tips] - num_tips, state]
                for site in range(num_sites):
                    above[site] += own[site]
    return votes


@jit
def _choose_states(parent: np.ndarray, is_best: np.ndarray, preferred: np.ndarray) -> np.ndarray:
    """Each inner node keeps its parent's state if that is among its best, else takes the first."""
    num_inner, num_states, num_sites = is_best.shape
    num_tips = len(parent) - num_inner
    inner = np.full((num_inner, num_sites), MISSING, dtype=np.int8)
    for node in range(num_inner - 1, -1, -1):
        above = preferred if node == num_inner - 1 else inner[parent[node + num_tips] - num_tips]
        own = inner[node]
        for state in range(num_states):
            best, code = is_best[node, state], np.int8(state)
            for site in range(num_sites):
                take = (best[site] > 0) & ((own[site] == MISSING) | (above[site] == code))
                own[site] = code if take else own[site]
    return inner


@jit
def _changes(
    parent: np.ndarray, tips: np.ndarray, index: np.ndarray, inner: np.ndarray
) -> np.ndarray:
    """Rows of (site, node, state) for the calls that differ from their parent's state."""
    num_tips, found = len(index), [(0, 0, 0)]  # numba needs a row
    for node in range(len(parent) - 1):
        own = tips[index[node]] if node < num_tips else inner[node - num_tips]
        above, any_change = inner[parent[node] - num_tips], False
        for site in range(len(own)):
            any_change |= (own[site] != above[site]) & (own[site] != MISSING)
        if any_change:
            for site in range(len(own)):
                if own[site] != above[site] and own[site] != MISSING:
                    found.append((site, node, int(own[site])))
    return np.array(found)[1:]
