"""Hypothesis strategies: typed expressions, rows to run them on, and cards with awkward names, texts and cuts."""

import datetime
import math

from hypothesis import strategies as st

from scorec.card.card import Derived, Input, Scorecard
from scorec.card.characteristic import Line
from scorec.card.policy import Band, Cutoff, Rule
from scorec.card.probability import Probability, SecondEquation
from scorec.expr.columns import Column, Table
from scorec.expr.parse import Scope, parse
from scorec.expr.render import literal_text, name_text
from tests.cards import AWKWARD_NAMES, AWKWARD_TEXTS, category, number, scored

FIELDS = {"a": "number", "b": "number", "s": "text", "u": "text", "p": "boolean", "d": "date", "e": "date",
          "ts": "timestamp"}  # fmt: skip

_DAYS = ((2024, 2, 29), (2023, 2, 28), (2025, 3, 1), (2024, 1, 31), (1969, 12, 31), (2000, 12, 31), (1931, 7, 5))
VALUES = {
    "number": (0.0, 1.0, -1.0, 2.0, 0.5, -0.5, 2.5, -2.5, 3.0, 7.0, 0.1, 0.3, -7.25, 1e-7, 701.0, -800.0,
               123456.789, 3e9),
    "text": ("a", "A", "ab", "a b", "B", "abc", "a%", "a_c", "a\\b", "it's", "é", "日本語", "[a]", "a*",
             "a\tb", "a\t", "10"),
    "boolean": (True, False),
    "date": tuple(datetime.date(*day) for day in _DAYS),
    "timestamp": tuple(datetime.datetime(*day, hour, 59, 59) for day in _DAYS for hour in (0, 12, 23)),
}  # fmt: skip
_PATTERNS = ("a%", "%b", "_", "a_c", "%\\%", "[a]", "a*", "A%", "%", "__語", "%'%", "a?", "a %")

# In a form, {number} and the like stand for an expression of that type, and {same} for one of the form's own type.
_CHOICES = ("COALESCE({same}, {same})", "NULLIF({same}, {same})", "CASE WHEN {boolean} THEN {same} ELSE {same} END",
            "CASE WHEN {boolean} THEN {same} WHEN {boolean} THEN NULL END")  # fmt: skip
_ORDERED = ("LEAST({same}, {same})", "GREATEST({same}, {same}, {same})")
_FORMS = {
    "number": (
        "{number} + {number}", "{number} - {number}", "{number} * {number}", "{number} / {number}", "-{number}",
        "ABS({number})", "FLOOR({number})", "ROUND({number})", "ROUND({number}, 2)", "ROUND({number}, -1)",
        "SQRT({number})", "MOD({number}, {number})", "YEAR({date})", "MONTH({date})", "DAY({date})",
        "DAY_OF_WEEK({date})", "DAYS_BETWEEN({date}, {date})", "MONTHS_BETWEEN({date}, {date})",
        "YEARS_BETWEEN({date}, {date})", "HOUR({timestamp})", "DAY({timestamp})", *_CHOICES, *_ORDERED,
    ),
    "text": ("SUBSTRING({text}, 2)", "SUBSTRING({text}, 1, 2)", "SUBSTRING({text}, 2, 1)", *_CHOICES, *_ORDERED),
    "date": (*_CHOICES, *_ORDERED),
    "boolean": (
        *(f"{{{type}}} {op} {{{type}}}" for type in ("number", "text", "date") for op in ("=", "<>", "<", ">=")),
        "{number} <= {number}", "{number} > {number}", "{boolean} = {boolean}", "{boolean} AND {boolean}",
        "{boolean} OR {boolean}", "NOT {boolean}", "{boolean} IS TRUE", "{boolean} IS NULL", "{number} IS NULL",
        "{text} IS NOT NULL", "{date} IS NULL", "{number} BETWEEN {number} AND {number}", "{number} IN (1, 0.5, -1)",
        "{text} NOT IN ('a', 'é', 'it''s')", "{date} IN (DATE '2024-02-29', DATE '1969-12-31')",
        "{text} LIKE {pattern}", "{text} NOT LIKE {pattern}", *_CHOICES,
    ),
}  # fmt: skip
# Engines differ in the last bit of these, so they are only ever outermost, where a tolerance can allow for it.
_INEXACT = ("LN({number})", "EXP({number})", "POWER({number}, {number})")


@st.composite
def expression_texts(draw, type, fields=FIELDS, depth=3, forms=None):
    """The text of an expression of this type, whose value is the same to the last bit on every route."""
    if type == "pattern":
        return literal_text(draw(st.sampled_from(_PATTERNS)))
    if not forms and (depth == 0 or type == "timestamp" or draw(st.integers(0, 4)) == 4):
        names = [name_text(name) for name in fields if fields[name] == type]
        if names and (type == "timestamp" or draw(st.integers(0, 3)) < 3):
            return draw(st.sampled_from(names))
        return "NULL" if type == "timestamp" else f"({literal_text(draw(st.sampled_from(VALUES[type])))})"
    first, *holes = draw(st.sampled_from(forms or _FORMS[type])).split("{")
    for hole, after in (each.split("}") for each in holes):
        first += draw(expression_texts(type if hole == "same" else hole, fields, depth - 1)) + after
    return f"({first})"


def expressions(depth=3):
    """Trees of every type over FIELDS. Compare a number with a relative tolerance if the root is LN, EXP or POWER."""
    exact = [expression_texts(type, depth=depth) for type in ("number", "number", "boolean", "boolean", "text", "date")]
    inexact = expression_texts("number", depth=depth, forms=_INEXACT)
    return st.one_of(*exact, inexact).map(lambda text: parse(text, Scope(FIELDS)))


def every_form():
    """Each operation applied once to plain fields, so that none is left to chance."""
    names = {type: [name for name in FIELDS if FIELDS[name] == type] for type in VALUES}
    for type, forms in {**_FORMS, "number": (*_FORMS["number"], *_INEXACT)}.items():
        for form in forms:
            for pattern in _PATTERNS if "{pattern}" in form else _PATTERNS[:1]:
                text, *holes = (
                    form.replace("{same}", f"{{{type}}}").replace("{pattern}", literal_text(pattern)).split("{")
                )
                for position, (hole, after) in enumerate(each.split("}") for each in holes):
                    text += names[hole][position % len(names[hole])] + after
                yield parse(text, Scope(FIELDS))


def grid(fields=FIELDS):
    """A table in which the first two fields of each type meet in every pair of VALUES and NULL."""
    rows, columns = max(len(VALUES[type]) + 1 for type in ("number", "text", "date")) ** 2, {}
    for name, type in fields.items():
        values = (*VALUES[type], None)
        stride = len(values) ** (sum(fields[other] == type for other in columns) % 2)
        columns[name] = Column.of(type, [values[row // stride % len(values)] for row in range(rows)])
    return Table.of(columns)


_CHARACTERS = st.characters(codec="utf-8", exclude_categories=("Cc", "Cs", "Cn", "Co"))
texts = (st.sampled_from(AWKWARD_TEXTS) | st.text(_CHARACTERS, min_size=1, max_size=6)).map(
    lambda text: text.strip(" ") or "x"
)
names = st.sampled_from(AWKWARD_NAMES) | st.text("abXY_1 é-'\"$%", min_size=1, max_size=5).map(
    lambda text: text.strip() or "x"
)
cuts = (
    st.sampled_from((0.0, 0.1, 0.3, 0.7, 0.1 + 0.2, 1e-9, 2.0**31, 2.0**53, 1e21))
    | st.integers(-1000, 1000).map(float)
    | st.integers(-(10**7), 10**7).map(lambda millionths: millionths / 1e6)
    | st.floats(-1e12, 1e12).filter(lambda cut: abs(cut) > 1e-12)
)


@st.composite
def classings(draw, field, type):
    if type == "boolean":
        return category(field, (True,), (False,))
    if type == "number" and draw(st.integers(0, 5)) < 5:
        edges, special = draw(st.lists(cuts, max_size=4, unique=True)), draw(st.lists(cuts, max_size=2, unique=True))
        return number(field, tuple(sorted(edges)), special=special, closed=draw(st.sampled_from(("left", "right"))))
    first, *rest = draw(st.lists(texts if type == "text" else cuts, min_size=1, max_size=6, unique=True))
    return category(field, (first,), *filter(None, (rest[:2], rest[2:4])), special=rest[4:])


@st.composite
def characteristics(draw, name, fields):
    """Binned, combined with another field, or linear."""
    shape, line, merged = draw(st.sampled_from(("binned", "binned", "merged", "combined", "linear"))), None, []
    parts = [draw(classings(name, fields[name]))]
    others = [other for other in fields if other != name]
    if shape == "linear" and fields[name] == "number":
        slopes = st.floats(-9, 9).map(lambda slope: round(slope, 4))
        low = draw(st.integers(-50, 50)) / 10
        parts, line = [number(name)], Line(low=low, high=low + 12.5, slope=draw(slopes), slope2=draw(slopes))
    elif shape == "combined" and others:
        other = draw(st.sampled_from(others))
        parts.append(draw(classings(other, fields[other])))
    size = math.prod(part.size for part in parts)
    if shape == "merged":
        merged = [draw(st.lists(st.integers(0, size - 1), min_size=2, max_size=2, unique=True))]
    points = st.lists(st.integers(-20, 60), min_size=size - len(merged), max_size=size - len(merged))
    reason = draw(st.just(name) | st.just("Shared") | texts)
    return scored(name, parts, draw(points), points2=draw(points), merged=merged, line=line, reason=reason)


@st.composite
def probabilities(draw):
    link, second = draw(st.sampled_from(("logit", "logit", "probit", "linear", "cloglog"))), None
    if link == "logit" and draw(st.booleans()):
        kind, on = draw(st.sampled_from(("cumulative", "multinomial"))), draw(st.sampled_from(("score", "score2")))
        second = SecondEquation(kind=kind, on=on, intercept=1.25, slope=-0.03)
    return Probability(link=link, intercept=draw(st.integers(-30, 30)) / 7, slope=-1 / 29, second=second)


@st.composite
def cards(draw):
    """A random card. No two of its fields differ only in letter case."""
    chosen = draw(st.lists(names, min_size=3, max_size=8, unique_by=str.casefold))
    key, *input_names = chosen[: max(2, len(chosen) - 2)]
    kinds = st.sampled_from(("number", "number", "text", "text", "boolean", "date"))
    types = {name: draw(kinds) if position else "number" for position, name in enumerate(input_names)}
    inputs, derived = tuple(Input(name=name, type=type) for name, type in types.items()), []
    for name in chosen[1 + len(input_names) :]:
        type = draw(st.sampled_from(("number", "number", "text", "boolean")))
        derived.append(Derived(name=name, type=type, expression=draw(expression_texts(type, dict(types), 2))))
        types[name] = type
    binnable = {name: type for name, type in types.items() if type != "date"}
    # In a rule, `score` is the card's own.
    conditions = expression_texts("boolean", {name: types[name] for name in types if name != "score"}, 2)
    scores = st.integers(0, 30 * len(binnable))
    rules = [
        Rule(name=name, when=draw(conditions) + draw(st.sampled_from(("", " AND score < 40"))),
             then=draw(st.sampled_from(("decline", "refer", "accept"))))
        for name in draw(st.lists(texts, max_size=3, unique=True))
    ]  # fmt: skip
    accept = draw(scores)
    segment = Cutoff(segment="Segment", when=draw(conditions), accept=accept + 9, refer=accept - 5)
    lowest = sorted(draw(st.lists(scores, max_size=3, unique=True)), reverse=True)
    return Scorecard(
        name=draw(texts),
        id=draw(st.sampled_from((None, f"id {key}"))),
        inputs=inputs,
        derived=derived,
        decimals=draw(st.sampled_from((0, 0, 1, 2))),
        base_points=draw(st.sampled_from((0, 0, 17))),
        characteristics=[draw(characteristics(name, binnable)) for name in binnable],
        probability=draw(st.none() | probabilities()),
        rules=rules,
        cutoffs=draw(st.sampled_from(((), (Cutoff(accept=accept),), (segment, Cutoff(accept=accept))))),
        bands=[Band(name=f"{draw(texts)}{low}", lowest=low, outputs={"rate": low / 7}) for low in lowest],
        reasons=draw(st.sampled_from((4, 4, 2, 0))),
    )
