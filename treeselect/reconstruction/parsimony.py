"""The fewest mutations that explain the genotypes (Hartigan 1973), for many sites at once.

tskit's `map_mutations` does the same for one site at a time, which would take longer than the
rest of a large reconstruction.
"""

from typing import NamedTuple

import numpy as np

from treeselect.core.alignment import MISSING
from treeselect.core.bits import ALL_SITES, BLOCK, SITE_BIT
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.jit import jit, part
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

    The root takes the site's `ancestral` allele wherever that is known and costs nothing.
    """
    states = np.full(len(haplotypes.sites), MISSING)
    if ancestral is not None:
        states = haplotypes.as_states(ancestral)
    preferred, children = haplotypes.as_bits(states), np.argsort(parent[:-1], kind="stable")
    family = _Family(parent, children, np.searchsorted(parent[children], range(len(parent) + 1)))
    found = in_slices(
        lambda a, b: _place(family, haplotypes.bits, haplotypes.index, preferred, a, b),
        len(preferred),
        slice_size(len(parent)) // BLOCK,
    )
    changes = np.concatenate(found)
    changes = changes[changes[:, 0] < len(states)]  # The last block has sites to spare.
    at_root = changes[:, 1] == len(parent) - 1
    states[changes[at_root, 0]] = changes[at_root, 2]
    return Placement(states, *changes[~at_root].T)


class _Family(NamedTuple):
    parent: np.ndarray
    children: np.ndarray  # those of node u are children[first[u] : first[u + 1]]
    first: np.ndarray


@jit
def _place(
    family: _Family,
    bits: np.ndarray,
    index: np.ndarray,
    preferred: np.ndarray,
    start: int,
    stop: int,
) -> np.ndarray:
    """Rows of (column, node, state), wherever a node cannot keep its parent's state."""
    changes = [(0, 0, 0)]  # numba needs a row
    for block in range(start, stop):
        suits = _at_tips(bits[block], index, len(family.parent))
        _vote(suits, family, len(index))
        for state in range(len(suits)):
            suits[state, -1] = preferred[block, state]
        _choose(suits, family.parent, block, changes)
    return np.array(changes)[1:]


@part
def _at_tips(bits: np.ndarray, index: np.ndarray, num_nodes: int) -> np.ndarray:
    """For each state and node, the sites where it suits the node. All suit a missing call.

    There is one node more, -1, for the root's parent.
    """
    called, num_states = np.zeros(bits.shape[1], dtype=np.uint64), 0
    for state in range(len(bits)):
        for haplotype in range(len(called)):
            called[haplotype] |= bits[state, haplotype]
            num_states = state + 1 if bits[state, haplotype] else num_states
    suits = np.empty((num_states, num_nodes + 1), dtype=np.uint64)
    for state in range(num_states):
        for tip in range(len(index)):
            suits[state, tip] = bits[state, index[tip]] | ~called[index[tip]]
    return suits


@part
def _vote(suits: np.ndarray, family: _Family, num_tips: int) -> None:
    """A state suits a node if none suits more of its children. Mostly one suits them all."""
    parent, children, first = family
    for node in range(num_tips, len(parent)):
        contested = ALL_SITES
        for state in range(len(suits)):
            unanimous = ALL_SITES
            for child in range(first[node], first[node + 1]):
                unanimous &= suits[state, children[child]]
            suits[state, node] = unanimous
            contested &= ~unanimous
        while contested:
            site = contested & ~(contested - np.uint64(1))
            _count_votes(suits, node, children[first[node] : first[node + 1]], site)
            contested ^= site


@part
def _count_votes(suits: np.ndarray, node: int, children: np.ndarray, site: np.uint64) -> None:
    most = 0
    for state in range(len(suits)):
        votes = 0
        for child in children:
            votes += (suits[state, child] & site) != 0
        if votes > most:
            most = votes
            for beaten in range(state):
                suits[beaten, node] &= ~site
        if votes == most:
            suits[state, node] |= site


@part
def _choose(suits: np.ndarray, parent: np.ndarray, block: int, changes: list) -> None:
    """A node keeps its parent's state where that suits it, and else takes the first that does.

    `suits` is narrowed to that one state, for the node's children to see.
    """
    for node in range(len(parent) - 1, -1, -1):
        undecided = ALL_SITES
        for state in range(len(suits)):
            undecided &= ~(suits[state, node] & suits[state, parent[node]])
        for state in range(len(suits)):
            taken = suits[state, node] & undecided
            undecided ^= taken
            suits[state, node] = suits[state, node] & suits[state, parent[node]] | taken
            if taken:
                for site in range(BLOCK):
                    if taken & SITE_BIT[site]:
                        changes.append((block * BLOCK + site, node, state))
