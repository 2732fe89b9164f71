"""The backward half of the `classes` engine: lineages traced through the classes' history.

Given the counts, the members of a class got there independently. Each came by an outcome of
mutation with a chance in proportion to the offspring that were expected that way, and its parent
is a uniform member of the class that it left.
"""

from typing import NamedTuple

import numpy as np

from treeselect.core.jit import jit, part
from treeselect.simulation.class_counts import Block, Outcomes
from treeselect.simulation.landscape import Landscape, fitness_at


class Lineages(NamedTuple):
    node: np.ndarray  # the last node on each
    level: np.ndarray
    member: np.ndarray  # which of its class the ancestor is


class Traced(NamedTuple):
    """What was met on the way, as rows of floats."""

    nodes: np.ndarray  # generation, level
    edges: np.ndarray  # child, parent
    mutations: np.ndarray  # node, generation, effect


NOTHING = Traced(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros((0, 3)))


def assemble(parts: list[Traced], roots: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nodes, their parents and the mutations. Several roots go back to their founders."""
    nodes, edges, mutations = map(np.concatenate, zip(*parts, strict=True))
    parent = np.full(len(nodes), -1)
    parent[edges[:, 0].astype(np.int64)] = edges[:, 1]
    below_founder = roots[nodes[roots, 0] > 0] if len(roots) > 1 else roots[:0]
    parent[below_founder] = len(nodes) + np.arange(len(below_founder))
    parent = np.append(parent, np.full(len(below_founder), -1))
    nodes = np.pad(nodes, ((0, len(below_founder)), (0, 0)))
    # Lineages that met in an individual which was then sampled gave it two nodes.
    is_twin = (parent >= 0) & (nodes[parent, 0] == nodes[:, 0])
    new_id = np.append(np.cumsum(~is_twin) - 1, -1)
    new_id[np.flatnonzero(is_twin)] = new_id[parent[is_twin]]
    mutations[:, 0] = new_id[mutations[:, 0].astype(np.int64)]
    return nodes[~is_twin], new_id[parent[~is_twin]], mutations


@jit
def trace(
    lineages: Lineages,
    block: Block,
    first_generation: int,
    steps: tuple[int, int],
    num_nodes: int,
    stop_at_root: bool,
    outcomes: Outcomes,
    landscape: Landscape,
    rng: np.random.Generator,
) -> tuple[Lineages, Traced]:
    """Trace from the block's generation `steps[0]` back to `steps[1]`, merging as they meet."""
    node, level, member = lineages.node.copy(), lineages.level.copy(), lineages.member.copy()
    nodes, edges, mutations = [(0.0, 0.0)], [(0.0, 0.0)], [(0.0, 0.0, 0.0)]  # numba needs a row
    # A hash table of the parents taken, whose entries hold for the step that they are stamped with.
    slots = 1 << int(np.ceil(np.log2(4 * len(node))))
    stamp, taken_by = np.full(slots, -1, np.int32), np.empty(slots, np.int32)
    count = len(node)
    for step in range(steps[0], steps[1], -1):
        if count == 1 and stop_at_root:
            break
        generation, first_new, kept = float(first_generation + step), num_nodes, 0
        row_now = block.start[step] - block.lowest[step]
        row_before = block.start[step - 1] - block.lowest[step - 1]
        for lineage in range(count):
            own = level[lineage]
            outcome = _draw_outcome(block, step, row_before + own, row_now + own, outcomes, rng)
            if outcomes.beneficial[outcome] + outcomes.deleterious[outcome] > 0:
                for effect in _effects(own, outcomes, outcome, landscape, rng):
                    mutations.append((float(node[lineage]), generation, effect))
            before = own - outcomes.jump[outcome]
            parent = int(rng.random() * block.members[row_before + before])
            slot = (parent + 40_503 * before) & (slots - 1)
            while stamp[slot] == step and (
                member[taken_by[slot]] != parent or level[taken_by[slot]] != before
            ):
                slot = (slot + 1) & (slots - 1)
            if stamp[slot] != step:
                stamp[slot], taken_by[slot] = step, kept
                node[kept], level[kept], member[kept] = node[lineage], before, parent
                kept += 1
                continue
            sibling = taken_by[slot]
            if node[sibling] < first_new:
                edges.append((float(node[sibling]), float(num_nodes)))
                node[sibling], num_nodes = num_nodes, num_nodes + 1
                nodes.append((generation - 1, float(before)))
            edges.append((float(node[lineage]), float(node[sibling])))
        count = kept
    traced = Traced(np.array(nodes)[1:], np.array(edges)[1:], np.array(mutations)[1:])
    return Lineages(node[:count], level[:count], member[:count]), traced


@part
def _draw_outcome(
    block: Block, step: int, source: int, row: int, outcomes: Outcomes, rng: np.random.Generator
) -> int:
    """`row` is a lineage's class, and `source` is where that level would be a step earlier."""
    while True:  # A second round is needed only if rounding leaves a rest.
        rest = rng.random() * block.expected[row]
        for outcome in range(len(outcomes.jump)):
            origin = source - outcomes.jump[outcome]
            if block.start[step - 1] <= origin < block.start[step]:
                rest -= outcomes.chance[outcome] * block.offspring[origin]
                if rest < 0:
                    return outcome


@part
def _effects(
    level: int, outcomes: Outcomes, outcome: int, landscape: Landscape, rng: np.random.Generator
) -> np.ndarray:
    """The effects of one birth's mutations, last first. Under epistasis their order matters."""
    ups, left = outcomes.beneficial[outcome], outcomes.beneficial[outcome]
    left += outcomes.deleterious[outcome]
    effects, after = np.empty(left), float(level)
    for mutation in range(len(effects)):
        is_up = rng.random() * left < ups
        before = after - (landscape.up if is_up else -landscape.down)
        effects[mutation] = fitness_at(after, landscape) - fitness_at(before, landscape)
        ups, left, after = ups - is_up, left - 1, before
    return effects
