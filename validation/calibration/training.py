"""Gradient descent on the network's weights."""

from typing import NamedTuple

import autograd
import autograd.numpy as anp
import numpy as np
from scipy.linalg import block_diag

from treeselect.evaluation.accuracy import is_fittest
from treeselect.ranking.forks import Forks
from treeselect.ranking.network import outputs
from validation.calibration.gradients import WITH_GRADIENTS, piece

_FORKS_IN_A_BATCH = 2500
_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.05


class Design(NamedTuple):
    rounds: int = 2
    width: int = 48
    channels: int = 12


class Lesson(NamedTuple):
    forks: Forks
    targets: np.ndarray  # for each sample: fitness, in the top 20%, under selection, its weight


def lesson(forks, example):
    count = len(example.fitness)
    targets = np.broadcast_arrays(
        example.fitness,
        is_fittest(example.fitness, 0.2),
        example.drift_ratio > 1,
        1 / np.sqrt(count),  # The genomes of one tree are far from independent.
    )
    single = (part.astype(np.float32) if part.dtype == float else part for part in forks)
    return Lesson(Forks(*single), np.array(targets, dtype=np.float32))


def joined(lessons):
    trees = [each.forks for each in lessons]
    parts = Forks(*zip(*trees, strict=True))
    first = np.cumsum([0, *map(len, parts.parent)], dtype=np.int32)[:-1]
    forks = Forks(
        parent=np.concatenate(
            [np.where(p < 0, p, p + at) for p, at in zip(parts.parent, first, strict=True)]
        ),
        length=np.concatenate(parts.length),
        features=np.concatenate(parts.features),
        tree=block_diag(*parts.tree),
        share=block_diag(*parts.share),
        tree_features=np.concatenate(parts.tree_features),
        sample_fork=np.concatenate([*map(np.add, parts.sample_fork, first)]),
        sample_features=np.concatenate(parts.sample_features),
    )
    return Lesson(forks, np.concatenate([each.targets for each in lessons], axis=1))


def initial_weights(forks, design, rng):
    def matrix(rows, columns, gain=1.0):
        return rng.normal(0, gain / np.sqrt(rows), (rows, columns))

    width, channels = design.width, design.channels
    weights = {
        "tree": matrix(forks.tree_features.shape[1], width, 0.5),
        "fork": matrix(forks.features.shape[1], width),
        "bias": np.zeros(width),
        "last": matrix(width, width),
        "last_mean": matrix(width, width, 0.3),
        "last_bias": np.zeros(width),
        "sample": matrix(forks.sample_features.shape[1], width, 0.3),
        "output": matrix(width, 5, 0.1),
        "output_bias": np.array([0, 0.3, 0.3, -0.5, 2]),
    }
    for index in range(design.rounds):
        own = {name: matrix(width, channels, 0.2) for name in ("mass", "rate")}
        own |= {name: matrix(channels, width, 0.4) for name in ("below", "around", "inherited")}
        own |= {
            "change": matrix(width, channels),
            "rate_bias": np.linspace(0, 3.5, channels),
            "state": matrix(width, width, 0.7),
            "state_mean": matrix(width, width, 0.3),
            "state_bias": np.zeros(width),
            "update": matrix(width, width, 0.3),
        }
        weights |= {f"{index}.{name}": values for name, values in own.items()}
    return {name: values.astype(np.float32) for name, values in weights.items()}


def loss(weights, batch):
    """Proper scoring rules: squared error, the quantiles' pinball loss, and log losses."""
    fitness, is_top, is_selected, weight = batch.targets
    mean, to_low, to_high, top, selection = outputs(weights, batch.forks, WITH_GRADIENTS).T
    error = fitness - autograd.tracer.getval(mean)
    membership = batch.forks.tree[batch.forks.sample_fork]
    selection = membership @ (selection @ membership / membership.sum(axis=0))
    each = (
        (fitness - mean) ** 2
        + _pinball(error + anp.exp(to_low), 0.05)
        + _pinball(error - anp.exp(to_high), 0.95)
        + _log_loss(top, is_top)
        + 0.2 * _log_loss(selection, is_selected)
    )
    return each @ weight / np.float32(200)


def _pinball(error, quantile):
    return error * (quantile - (autograd.tracer.getval(error) < 0)).astype(np.float32)


def _log_loss(log_odds, outcome):
    return anp.logaddexp(np.float32(0), log_odds) - outcome * log_odds


def batches(lessons, rng):
    """One pass through the lessons in random order."""
    order = rng.permutation(len(lessons))
    batch = np.cumsum([len(lessons[i].forks.parent) for i in order]) // _FORKS_IN_A_BATCH
    return np.split(order, np.flatnonzero(np.diff(batch)) + 1)


def train(lessons, design, epochs, rng):
    """AdamW, with a learning rate that rises briefly and then falls to 0."""
    start = initial_weights(lessons[0].forks, design, rng)
    flat = np.concatenate([values.ravel() for values in start.values()])
    decay = np.concatenate([np.full(w.size, _WEIGHT_DECAY * (w.ndim > 1)) for w in start.values()])
    plan = [batch for _ in range(epochs) for batch in batches(lessons, rng)]
    gradient_of = autograd.grad(lambda flat, batch: loss(unflattened(flat, start), batch))
    momentum, variance, usual = np.zeros_like(flat), np.zeros_like(flat), np.inf
    for step, batch in enumerate(plan, 1):
        gradient = gradient_of(flat, joined([lessons[i] for i in batch]))
        # A rare genome lies tens of sigmas from the mean, and must not throw the weights off.
        norm = float(np.linalg.norm(gradient))
        allowed = min(norm, 3 * usual)
        usual = norm if step == 1 else 0.98 * usual + 0.02 * allowed
        gradient *= allowed / norm
        momentum += 0.1 * (gradient - momentum)
        variance += 0.01 * (gradient**2 - variance)
        rate = _LEARNING_RATE * min(step / 100, 1 - step / (len(plan) + 1))
        flat -= rate * (momentum / (np.sqrt(variance / (1 - 0.99**step)) + 1e-8) + decay * flat)
    return unflattened(flat, start)


def unflattened(flat, like):
    """Named weights from one vector, which autograd handles far faster than a dictionary."""
    starts = np.cumsum([0, *(values.size for values in like.values())])
    return {name: piece(flat, at, like[name].shape) for name, at in zip(like, starts, strict=False)}
