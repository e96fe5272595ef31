"""The random hold-out: within each outcome, the rows with the lowest hash."""

import hashlib
import math
from collections.abc import Iterable

import numpy as np

from scorec.expr.columns import Codes, Mask

# The first 15 hex digits of an MD5 fit a signed 64-bit integer, and every engine can compute them.
HASH_DIGITS = 15
# Rows are drawn by the hash modulo this. Its low bits say nothing about the high bits that decide the hold-out.
DRAWS = 2**30


def hash_prefix(seed: int) -> str:
    return f"{seed}:"


def hash_ids(ids: Iterable[str], seed: int) -> Codes:
    prefix, md5 = hash_prefix(seed), hashlib.md5
    digests = b"".join([md5((prefix + id).encode(), usedforsecurity=False).digest() for id in ids])
    hashes: Codes = (np.frombuffer(digests, ">u8")[::2] >> (64 - 4 * HASH_DIGITS)).astype(np.int64)
    return hashes


def hash_positions(rows: int, seed: int) -> Codes:
    """For data with no id: the SplitMix64 sequence, which unlike NumPy's generators is fixed for good."""
    state = (np.arange(1, rows + 1, dtype=np.uint64) + np.uint64(seed << 32)) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    hashes: Codes = state ^ (state >> np.uint64(31))
    return hashes


def held_out_count(rows: int, share: float) -> int:
    return math.floor(rows * share + 0.5)


def held_out(hashes: Codes, outcome: Codes, eligible: Mask, share: float) -> Mask:
    """Which of the eligible rows are held out."""
    held = np.zeros(len(hashes), bool)
    for each in np.flatnonzero(np.bincount(outcome)):
        members = eligible & (outcome == each)
        if count := held_out_count(int(members.sum()), share):
            held |= members & (hashes <= np.partition(hashes[members], count - 1)[count - 1])
    return held
