"""The random hold-out: within each outcome, the rows with the lowest hash. Or else whole groups of rows."""

import datetime
import hashlib
import math
from collections.abc import Iterable

import numpy as np

from scorec.expr.columns import Codes, Mask, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.tree import Call, Field, Literal, Node, number
from scorec.spec.plan import Plan

# The first 15 hex digits of an MD5 fit a signed 64-bit integer, and every engine can compute them.
HASH_DIGITS = 15
# Rows are drawn by the hash modulo this. Its low bits say nothing about the high bits that decide the hold-out.
DRAWS = 2**30
GROUP_SEPARATOR = "|"
_LARGEST_PART = 2.0**62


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


def group_parts(plan: Plan) -> list[Node]:
    """`samples.group` as texts and whole numbers, since only those are written alike by every engine."""

    def call(op: str, *args: Node) -> Node:
        return Call(op, args, "number")

    parts: list[Node] = []
    for name in plan.group:
        field = Field(name, plan.types[name])
        if field.type == "text":
            parts.append(field)
        elif field.type == "boolean":
            parts.append(call("case", field, number(1), Call("not", (field,), "boolean"), number(0), number(-1)))
        elif field.type == "number":
            # A number that no integer holds counts as 0, which may join two groups but never parts one.
            large = Call(">=", (call("abs", field), number(_LARGEST_PART)), "boolean")
            value = call("case", large, number(0), field)
            whole = call("floor", value)
            parts += [whole, call("floor", call("*", call("-", value, whole), number(2**30)))]
        else:
            day = field if field.type == "date" else Call("date", (field,), "date")
            parts.append(call("days_between", Literal(datetime.date(1970, 1, 1), "date"), day))
    return parts


def hash_groups(plan: Plan, table: Table, own: Codes) -> Codes:
    """A row with no value in any of the group's fields is a group by itself, and keeps its `own` hash."""
    parts = []
    for column in (evaluate(node, table) for node in group_parts(plan)):
        if column.type == "text":
            written = np.array([*column.levels, ""], object)[column.values]
        else:
            distinct, codes = np.unique(column.values, return_inverse=True)
            written = np.array(["" if math.isnan(each) else str(int(each)) for each in distinct.tolist()], object)[
                codes
            ]
        parts.append(written.tolist())
    hashes = hash_ids(map(GROUP_SEPARATOR.join, zip(*parts, strict=True)), plan.spec.samples.seed)
    alone = np.all([table[name].missing for name in plan.group], axis=0)
    return np.where(alone, own if own.dtype == np.int64 else (own >> np.uint64(4)).astype(np.int64), hashes)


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
