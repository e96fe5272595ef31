"""The text of a drafted spec."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import yaml

from scorec.backends.templating import environment
from scorec.card.seen import FEWEST_ROWS
from scorec.expr.columns import Column, Table, decode
from scorec.expr.render import literal_text, name_text
from scorec.expr.tree import number_text
from scorec.jobs.init.other_tables import DraftTables
from scorec.jobs.init.outcome import DraftOutcome
from scorec.jobs.init.profile import DataProfile, whole_days
from scorec.jobs.init.queries import DraftQuery
from scorec.jobs.init.table import DraftTable, Remark
from scorec.jobs.init.vocabulary import AGE, BIRTH, suggests
from scorec.support.text import blank_unprintable, listed

SCHEMA_FILE = "scorec-spec.schema.json"

_COMMENT_COLUMN = 36
_ABOUT_MISSING = "texts that mean no value among numbers and dates"


@dataclass(frozen=True)
class DraftContent:
    """All that a draft says."""

    name: str
    sources: Callable[[DraftTable], Sequence[str]]  # as the spec names them
    tables: DraftTables
    outcome: DraftOutcome
    kept: Table  # the rows that no exclusion removes
    profile: DataProfile

    @property
    def twins(self) -> Remark | None:
        share = f"{self.profile.twins:.0%} of a hold-out would equal a development row in every candidate"
        doubt = f"{share}. If they are the same people, that flatters the card unless they are grouped"
        return Remark(doubt, True) if self.profile.twins else None

    def queries(self) -> list[DraftQuery]:
        """In the order of the spec."""
        remarks = {f"exclusion {name}": remark for name, (_, remark) in self.outcome.exclusions.items()}
        others = [*remarks.items(), ("samples.group", self.twins)]
        of_rows = [DraftQuery(subject, remark.text) for subject, remark in others if remark and remark.is_query]
        return [*self.tables.queries(), *of_rows, *self.profile.possible_codes, *self.profile.doubtful]


def draft_text(content: DraftContent) -> str:
    """The YAML, with a comment on each guess."""
    template = environment().get_template("init/spec.yaml.j2")
    profile, table = content.profile, content.kept
    width = min(max(map(len, profile.summaries)), 40)
    return template.render(
        content=content,
        tables=content.tables,
        profile=profile,
        schema=SCHEMA_FILE,
        types=table.types,
        bads=int(content.outcome.bad.true.sum()),
        unknown=int(content.outcome.bad.missing.sum()),
        goods=_values_of_goods(content),
        derived=_derivations(profile),
        recent=_recent(profile.date, table[profile.date]) if profile.date else None,
        ages=[name for name in profile.candidates if suggests(name, AGE)],
        width=width,
        section=lambda table, indent: _section(table, content.sources(table), indent),
        yaml=_scalar,
        noted=_with_remark,
        remark=blank_unprintable,
        listed=listed,
        flow=_flow,
    )


def _section(table: DraftTable, sources: Sequence[str], indent: str) -> str:
    """A table's keys, each with its remark. `indent` starts the first line, and may hold the dash of a list."""
    keys = {"source": sources[0] if len(sources) == 1 else sources, **table.keys}
    if (pairs := keys.get("key")) and list(pairs) == list(pairs.values()):
        keys["key"] = next(iter(pairs)) if len(pairs) == 1 else list(pairs)
    lines: list[tuple[str, object]] = []
    for key, value in keys.items():
        remark = table.remarks.get((key,))
        if key in ("types", "rename"):
            lines.append((f"{key}:", remark))
            lines += [(f"  {_scalar(n)}: {_scalar(each)}", table.remarks.get((key, n))) for n, each in value.items()]
        elif key in ("source", "missing") and not isinstance(value, str):
            lines.append((f"{key}:", _ABOUT_MISSING if key == "missing" else remark))
            lines += [(f"  - {_scalar(each)}", table.remarks.get((key, each))) for each in value]
        elif key == "days_past_due" and "\n" in value and value.replace("\n", "").isprintable():
            lines += [(f"{key}: |-", remark), *((f"  {line}", None) for line in value.strip().splitlines())]
        else:
            lines.append((f"{key}: {_flow(value)}", remark))
    lines += [(f"# inferred: {blank_unprintable(text)}", None) for text in table.dataset.source.inferred]
    margins = [indent, *[" " * len(indent)] * (len(lines) - 1)]
    return "\n".join(_with_remark(margin + line, remark) for margin, (line, remark) in zip(margins, lines, strict=True))


def _flow(value: object) -> str:
    """A value, list or mapping on one line."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_scalar(key)}: {_scalar(each)}' for key, each in value.items())}}}"
    return f"[{', '.join(map(_scalar, value))}]" if isinstance(value, list | tuple) else _scalar(value)


def _scalar(value: object) -> str:
    """A value as YAML will read it back: plain where that is safe."""
    text = str(value)
    if isinstance(value, int | float):
        return number_text(value) if isinstance(value, float) else text
    if re.fullmatch(r"[^\W\d][\w ./=<>'()*+-]*|\.{0,2}/[\w ./*-]+", text) and yaml.safe_load(f"[{text}]") == [text]:
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=float("inf")).strip()


def _with_remark(line: str, remark: object) -> str:
    return f"{line:<{_COMMENT_COLUMN}}  # {blank_unprintable(str(remark))}" if remark else line


def _values_of_goods(content: DraftContent) -> list[str]:
    """Where the target is a status, the statuses that now count as good. Some may not have an outcome yet."""
    table, fields = content.kept, content.outcome.fields
    if len(fields) != 1 or table.types[fields[0]] != "text":
        return []
    column = table[fields[0]].take(content.outcome.bad.values == 0)
    codes, counts = np.unique(column.values[~column.missing], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:10].tolist()
    return [
        f"{literal_text(column.levels[codes[each]])} ({counts[each]:,} rows)"
        for each in commonest
        if counts[each] >= FEWEST_ROWS
    ]


def _derivations(profile: DataProfile) -> dict[str, str]:
    derived = {}
    for name in profile.earlier_dates:
        unit = "years" if suggests(name, BIRTH) else "months"
        derived[f"{unit}_since_{name}"] = f"{unit.upper()}_BETWEEN({name_text(name)}, {name_text(profile.date or '')})"
    return derived


def _recent(name: str, dates: Column) -> str:
    """A condition for about the latest fifth of the rows."""
    start = decode(float(np.nanquantile(whole_days(dates), 0.8, method="lower")), "date")
    return f"{name_text(name)} >= {literal_text(start)}"
