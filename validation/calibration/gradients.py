"""The network's operations with their gradients, for autograd."""

import math

import autograd.numpy as anp
import numpy as np
from autograd.extend import defvjp, defvjp_argnums, primitive
from scipy import sparse

from treeselect.ranking import messages
from treeselect.ranking.network import Operations

rectify = primitive(Operations().rectify)
take = primitive(Operations().take)
tanh = primitive(np.tanh)  # autograd's own gradient goes by way of the slow cosh
pass_up = primitive(messages.pass_up)
pass_down = primitive(messages.pass_down)

WITH_GRADIENTS = Operations(anp.exp, anp.log, tanh, rectify, take, pass_up, pass_down)


@primitive
def piece(flat, start, shape):
    return flat[start : start + math.prod(shape)].reshape(shape)


def _piece_gradient(result, flat, start, shape):
    def backwards(gradient):
        whole = np.zeros_like(flat)
        whole[start : start + gradient.size] = gradient.ravel()
        return whole

    return backwards


def _take_gradient(result, values, rows):
    entries = (np.ones(len(rows), values.dtype), rows, np.arange(len(rows) + 1))
    return lambda gradient: sparse.csc_array(entries, (len(values), len(rows))) @ gradient


def _up_gradients(argnums, total, args, kwargs):
    parent, _, decay = args

    def backwards(gradient):
        passed = messages.pass_down(parent, gradient, decay)
        return passed, passed[parent] * total * (parent >= 0)[:, None]

    return backwards


def _down_gradients(argnums, total, args, kwargs):
    parent, _, decay = args

    def backwards(gradient):
        passed = messages.pass_up(parent, gradient, decay)
        return passed, passed * total[parent] * (parent >= 0)[:, None]

    return backwards


defvjp(rectify, lambda result, values: lambda gradient: gradient * (result > 0))
defvjp(tanh, lambda result, values: lambda gradient: gradient * (1 - result * result))
defvjp(piece, _piece_gradient)
defvjp(take, _take_gradient)
defvjp_argnums(pass_up, _up_gradients)
defvjp_argnums(pass_down, _down_gradients)
