"""Where two builds' evidence differs."""

import math
from collections.abc import Iterator
from typing import Any

from scorec.jobs.replicate.record import EvidenceDifference
from scorec.records.evidence import Evidence

# These say where and with what a build ran, or are checked by `verify`.
_NOT_COMPARED = {"versions", "verification", "pmml_limits", "spec", "replication"}
# Solvers stop at slightly different places on different processors.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-10


def evidence_differences(stored: Evidence, rebuilt: Evidence) -> list[EvidenceDifference]:
    """A file of another name may hold the same rows in another form, so there only its rows are compared."""
    pairs = zip(stored.source.tables, rebuilt.source.tables, strict=False)
    renamed = [then.name != now.name for then, now in pairs]
    return list(_differences("", *(_comparable(each, renamed) for each in (stored, rebuilt))))


def _comparable(evidence: Evidence, renamed: list[bool]) -> dict[str, Any]:
    content = evidence.model_dump(mode="json", exclude=_NOT_COMPARED)
    content["checks"] = {
        each["name"]: each["status"] if each["name"] == "replication" else each for each in content["checks"]
    }
    source = content["source"]
    others = [each["source"] for each in (*source["joins"], source["performance"]) if each]
    for table, is_renamed in zip([source, *others], renamed, strict=False):
        for key in set(table) - {"rows", "joins", "performance"} if is_renamed else ():
            del table[key]
    if any(renamed):
        content["warnings"] = None
    first = ("fingerprint", "source", "model", "samples")  # what a reader would look at first
    return {key: content[key] for key in (*first, *content)}


def _differences(place: str, stored: Any, rebuilt: Any) -> Iterator[EvidenceDifference]:
    if isinstance(stored, dict) and isinstance(rebuilt, dict):
        for key in {**stored, **rebuilt}:
            yield from _differences(f"{place}.{key}".lstrip("."), stored.get(key), rebuilt.get(key))
    elif isinstance(stored, list) and isinstance(rebuilt, list) and len(stored) == len(rebuilt):
        for position, pair in enumerate(zip(stored, rebuilt, strict=True)):
            yield from _differences(f"{place}[{position}]", *pair)
    elif stored != rebuilt and not _is_close(stored, rebuilt):
        yield EvidenceDifference(place=place, stored=_brief(stored), rebuilt=_brief(rebuilt))


def _is_close(first: Any, second: Any) -> bool:
    if not (isinstance(first, float) and isinstance(second, float)):
        return False
    if first.is_integer() and second.is_integer():
        return False  # counts, however large
    rounded = round(first, 6) == first and round(second, 6) == second  # the series behind charts
    return math.isclose(first, second, rel_tol=_RELATIVE, abs_tol=1.5e-6 if rounded else _ABSOLUTE)


def _brief(value: Any) -> str:
    if isinstance(value, dict | list):
        return f"{len(value)} entries"
    text = "nothing" if value is None else str(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
