"""Sites as bits, 64 to a word, so that one instruction treats a whole block of them."""

import numpy as np

from treeselect.core.jit import part

BLOCK = 64
# The bit for each site of a block. In this order, the bytes of words sort as their sites would.
SITE_BIT = np.packbits(np.eye(BLOCK, dtype=bool), axis=1).view(np.uint64).ravel()
ALL_SITES = ~np.uint64(0)


def packed(flags: np.ndarray) -> np.ndarray:
    """From booleans, sites by anything, to words, blocks by the same."""
    padded = np.zeros((flags.shape[1], len(flags) + -len(flags) % BLOCK), dtype=bool)
    padded[:, : len(flags)] = flags.T
    return np.ascontiguousarray(np.packbits(padded, axis=1).view(np.uint64).T)


@part
def count_bits(word: np.uint64) -> np.uint64:
    """Sums of ever wider fields. The compiler knows the idiom, and emits one instruction."""
    pairs, fours = np.uint64(0x5555555555555555), np.uint64(0x3333333333333333)
    eights, ones = np.uint64(0x0F0F0F0F0F0F0F0F), np.uint64(0x0101010101010101)
    word = word - ((word >> np.uint64(1)) & pairs)
    word = (word & fours) + ((word >> np.uint64(2)) & fours)
    return (((word + (word >> np.uint64(4))) & eights) * ones) >> np.uint64(56)
