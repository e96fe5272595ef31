"""One table of hand-made cards, which every back end is run against. Together they use every feature of a card."""

from scorec.card.card import Derived, Input, Scorecard
from scorec.card.characteristic import Characteristic, Line
from scorec.card.classing import CategoryClassing, NumberClassing
from scorec.card.outputs import Outputs
from scorec.card.policy import Band, Cutoff, Rule
from scorec.card.probability import Probability, SecondEquation
from scorec.card.seen import Range, Seen

LOGIT = Probability(link="logit", intercept=1.5, slope=-0.0346573590279973)

AWKWARD_TEXTS = (
    "A", "a", "A,B", "NA", "None", "missing", "other", "NULL", "01234", "1234", "O'Brien", 'say "hi"', "back\\slash",
    "ends\\", "100%", "a_b", "%s", ":name", "?", "${x}", "{{ x }}", "{% raw %}", "-- note", "/* c */", "semi;", "größe",
    "GRÖSSE", "日本", "😀", "two\nlines", "tab\t", "\u00a0nbsp", "<b>&amp;", "=1+1", "[x]", "kit",
    "'); DROP TABLE t; --",
)  # fmt: skip
AWKWARD_NAMES = (
    "order", "Debt Ratio", "30-59 days", "größe", 'a"b', "score", "pd", "decision", "rule", "warnings", "a.b", "a`b",
    "a]b", "it's", "x%y", "a\\b", "${x}", "{{n}}", "select", "class", "t", "reason_1", "rule_number", "probe", "日本",
    "two\nlines", "long_" * 14 + "a", "long_" * 14 + "b",
)  # fmt: skip


def inputs(**types):
    return tuple(Input(name=name, type=type) for name, type in types.items())


def number(field, cuts=(), **options):
    return NumberClassing(field=field, cuts=cuts, **options)


def category(field, *groups, **options):
    return CategoryClassing(field=field, groups=groups, **options)


def scored(name, classings, points=None, *, points2=None, merged=(), line=None, **more):
    """A characteristic with these points in bin order; by default each bin has different ones."""
    bare = Characteristic.of(name, classings if isinstance(classings, list) else [classings], merged, line)
    points = points or [(7 * position + 3) % 41 + 41 * (position // 41) for position in range(len(bare.bins))]
    triples = zip(bare.bins, points, points2 or [0] * len(points), strict=True)
    bins = tuple(bin.model_copy(update={"points": first, "points2": second}) for bin, first, second in triples)
    return bare.model_copy(update={"bins": bins, "baseline": sorted(points)[len(points) // 2], **more})


def loans():
    """An everyday card, small enough to score by hand."""
    return Scorecard(
        name="loans",
        id="application_id",
        inputs=inputs(born_on="date", applied_on="date", debt="number", income="number", bureau="number",
                      housing="text", bankrupt="boolean"),
        derived=(
            Derived(name="age", type="number", expression="YEARS_BETWEEN(born_on, applied_on)"),
            Derived(name="debt_to_income", type="number", expression="debt / income"),
        ),
        characteristics=(
            scored("age", number("age", (25, 35, 50)), [10, 22, 31, 45, 17], baseline=30),
            scored("debt_to_income", number("debt_to_income", (0.1, 0.3, 0.7)), [52, 41, 28, 9, 20], baseline=40),
            scored("bureau", number("bureau", (580, 660, 720), special=(-1, -9)), [5, 30, 55, 80, 24, 12, 18],
                   baseline=50, reason="Credit bureau score"),
            scored("housing", category("housing", ("own", "mortgage"), ("rent",), ("parents",)), [40, 21, 15, 19, 14],
                   baseline=29),
        ),
        probability=LOGIT,
        rules=(
            Rule(name="Under age", when="age < 18", then="decline"),
            Rule(name="Bankrupt", when="bankrupt", then="decline"),
            Rule(name="Large debt", when="debt >= 50000 AND housing <> 'own'", then="refer"),
        ),
        cutoffs=(Cutoff(accept=130, refer=115),),
        bands=(Band(name="A", lowest=180), Band(name="B", lowest=140), Band(name="C", lowest=None)),
    )  # fmt: skip


def bare():
    """The least that a card can be: no id, PD, policy, reasons or warnings."""
    only = scored("x", number("x", (0,)), [1, 2, 3])
    return Scorecard(name="bare", inputs=inputs(x="number"), characteristics=(only,), reasons=0)


def edges():
    """Cuts that floats cannot hold exactly, on both sides, with merged bins and codes of every type."""
    return Scorecard(
        name="edges",
        inputs=inputs(a="number", b="number", c="number", code="number", flag="boolean", postcode="text"),
        base_points=-20,
        characteristics=(
            scored("a", number("a", (-0.1, 0, 0.1, 0.3, 0.7), special=(0.2, -999))),
            scored("b", number("b", (1e-07, 0.1 + 0.2, 2.091017, 1234567.891, 3e9, 1e22), closed="right")),
            scored("c", number("c", (1, 3, 8), special=(99,)), merged=[[0, 5], [2, 4]]),
            scored("code", category("code", (1.0, 2.0), (3.0, 0.5), special=(-1.0,))),
            scored("flag", category("flag", (True,), (False,))),
            scored("postcode", category("postcode", ("01234",), ("1234", "7"), special=("XX",)), merged=[[3, 4]]),
        ),
        probability=LOGIT,
    )


def awkward_texts():
    texts = AWKWARD_TEXTS
    return Scorecard(
        name='it\'s "odd"\n-- */ ${x} {{ y }}',
        inputs=inputs(x="text", y="text"),
        characteristics=(
            scored("x", category("x", *((text,) for text in texts)), reason="it's \\ ${x} 100% {# low #}"),
            scored("y", category("y", texts[::2], texts[1::2]), reason="größe\n😀"),
        ),
        rules=(Rule(name="O'Brien \\ rule", when="x = 'O''Brien' OR y LIKE '%\\%'", then="decline"),),
        bands=(Band(name="top 'A'", lowest=30, outputs={"note": "50% \\ off"}), Band(name="?", lowest=None)),
    )


def awkward_names():
    names = AWKWARD_NAMES
    types = {name: "text" if position % 4 == 3 else "number" for position, name in enumerate(names)}
    classings = [category(n, ("a",), ("b",)) if types[n] == "text" else number(n, (1, 2)) for n in names]
    return Scorecard(
        name="names",
        id="Row Id",
        inputs=inputs(**types),
        derived=(Derived(name="Order", type="number", expression='"order" + "Debt Ratio"'),),
        characteristics=(*(scored(each.field, each) for each in classings), scored("Order", number("Order", (3,)))),
        probability=LOGIT,
        rules=(Rule(name="Low", when='score < 200 AND "30-59 days" > 1', then="decline"),),
        cutoffs=(Cutoff(accept=300),),
    )


def combined():
    housing, region = category("housing", ("own",), ("rent", "parents")), category("region", ("N",), ("S",))
    return Scorecard(
        name="combined",
        inputs=inputs(housing="text", region="text", term="number", new="boolean"),
        characteristics=(
            scored("housing_by_region", [housing, region], merged=[[0, 5], [2, 3, 6, 7]]),
            scored("three", [number("term", (12, 36), special=(0,)), category("new", (True,), (False,)), region]),
        ),
        probability=LOGIT,
    )


def linear():
    """Linear terms, points in hundredths, and reasons that share a text."""
    return Scorecard(
        name="linear",
        inputs=inputs(term="number", income="number", years="number"),
        derived=(Derived(name="log_income", type="number", expression="LN(income)"),),
        decimals=2,
        base_points=10050,
        characteristics=(
            scored("term", number("term", special=(-1,)), [900, 110, 333], line=Line(low=6, high=60, slope=-12.5)),
            scored("log_income", number("log_income"), [0, 251], line=Line(low=-1.5, high=11.7, slope=83.217),
                   reason="Means", baseline=700),
            scored("years", number("years", (1, 5)), [-105, 210, 777, 1], reason="Means"),
        ),
        probability=LOGIT,
        rules=(Rule(name="Just short", when="score BETWEEN 109.1 AND 110.3", then="refer"),),
        cutoffs=(Cutoff(accept=11031),),
        bands=(Band(name="A", lowest=12007), Band(name="B", lowest=10500)),
        reasons=2,
    )  # fmt: skip


def strategy():
    """Rules on the score, cut-offs by segment, and bands that carry outputs."""
    card = loans()
    return card.model_copy(update={
        "name": "strategy",
        "inputs": (*card.inputs, *inputs(channel="text", score="number")),
        "rules": (
            Rule(name="Staff", when="channel = 'staff' AND score >= 100", then="accept"),
            Rule(name="Thin file", when="bureau IS NULL AND score < 147", then="refer"),
            Rule(name="Stretched", when="debt > income * 2 OR bankrupt", then="decline"),
        ),
        "characteristics": (*card.characteristics, scored("score", number("score", (400,)), [0, 3, 1])),
        "cutoffs": (
            Cutoff(segment="Web", when="channel IN ('web', 'app')", accept=150, refer=140),
            Cutoff(segment="Recent", when="applied_on >= DATE '2025-07-01'", accept=135),
            Cutoff(accept=120),
        ),
        "bands": (
            Band(name="A", lowest=180, outputs={"rate": 0.059, "limit": 25000.0, "offer": "gold"}),
            Band(name="B", lowest=140, outputs={"rate": 0.099, "limit": 10000.0}),
            Band(name="C", lowest=100, outputs={"rate": 0.149}),
        ),
        "reasons": 3,
    })  # fmt: skip


def functions():
    """Every function of the language, through derived fields that read each other."""
    numbers = {
        "ratio": ("a / b", (0.1, 0.5)),
        "chained": ("COALESCE(ratio, 0) * 3 - ABS(-b)", (-2, 0.3)),
        "bounded": ("LEAST(GREATEST(a, 0), b, 10)", (1, 5)),
        "rounded": ("ROUND(a, 1) + ROUND(b) + FLOOR(a / 3)", (0.3, 2.5)),
        "logs": ("LN(a) + SQRT(b)", (1, 3)),
        "grown": ("EXP(a / 100) + POWER(b, 1.5)", (2, 10)),
        "rest": ("MOD(a, 7) + NULLIF(b, 5)", (0, 3)),
        "third": ("CASE WHEN a > b THEN 1 WHEN new THEN 2 ELSE 0 END / 3", (0.2, 0.5)),
        "days": ("DAYS_BETWEEN(opened, applied_at)", (0, 30, 365)),
        "months": ("MONTHS_BETWEEN(opened, applied_at)", (-1, 6, 12)),
        "calendar": ("YEAR(opened) + MONTH(opened) / 100 + DAY(opened) / 10000", (2020.0229, 2024)),
        "weekday": ("DAY_OF_WEEK(applied_at)", (2, 6, 7)),
        "hour": ("HOUR(applied_at)", (6, 23)),
        "distance": ("DISTANCE_TO_DEFAULT(a, b, 0.03, 0.25, 1)", (0, 2)),
    }
    others = {
        "area": ("text", "SUBSTRING(postcode, 1, 2)", [("AB",), ("ab", "N1")]),
        "kind": ("text", "CASE WHEN postcode LIKE 'A_1%' THEN 'inner' WHEN postcode < 'a' THEN 'Inner' END",
                 [("inner",), ("Inner",)]),
        "either": ("boolean", "NOT new OR a BETWEEN 1 AND 2", [(True,), (False,)]),
    }  # fmt: skip
    return Scorecard(
        name="functions",
        inputs=inputs(a="number", b="number", new="boolean", opened="date", applied_at="timestamp", postcode="text"),
        derived=(
            *(Derived(name=name, type="number", expression=text) for name, (text, _) in numbers.items()),
            *(Derived(name=name, type=type, expression=text) for name, (type, text, _) in others.items()),
        ),
        characteristics=(
            *(scored(name, number(name, cuts)) for name, (_, cuts) in numbers.items()),
            *(scored(name, category(name, *groups)) for name, (_, _, groups) in others.items()),
        ),
        probability=LOGIT,
    )


def with_link(link, slope):
    probability = Probability(link=link, intercept=-110 * slope, slope=slope)
    return loans().model_copy(update={"name": link, "probability": probability})


def two_equations(kind, on):
    second = SecondEquation(kind=kind, on=on, intercept=2.1, slope=-0.041, p_bad=kind == "multinomial")
    return Scorecard(
        name=kind,
        inputs=inputs(x="number", y="text", z="number"),
        decimals=1,
        characteristics=(
            scored("x", number("x", (1, 2)), [100, 305, 720, 211], points2=[650, 300, 15, 99]),
            scored("y", category("y", ("a",), ("b",)), [15, 444, 200, 190], points2=[5, 380, -20, 7]),
            scored("z", number("z"), [0, 40], points2=[90, 3], line=Line(low=0, high=10, slope=21.5, slope2=-7.25)),
        ),
        probability=LOGIT.model_copy(update={"second": second}),
    )


def deployed():
    """Every option of `outputs`."""
    outputs = Outputs(
        table="risk.New Applications", columns={"income": "Gross Income", "application_id": "app_no"},
        pass_through=("branch", "debt"), view="risk.scored", dbt=True, score_only=True,
    )  # fmt: skip
    return loans().model_copy(update={"name": "deployed", "outputs": outputs})


def watchful():
    """Every kind of warning: of missing values, of categories that only conditions read, and of letter case alone."""
    card = strategy()
    return card.model_copy(update={
        "name": "watchful",
        "inputs": (*card.inputs, *inputs(postcode="text", employer="text", product="number", region="text")),
        "derived": (*card.derived, Derived(name="area", type="text", expression="SUBSTRING(postcode, 1, 2)")),
        "characteristics": (
            *card.characteristics,
            scored("place", [category("region", ("N",), ("S",)), category("bankrupt", (False,))]),
        ),
        "rules": (
            *card.rules,
            Rule(name="Blocked", when="area = 'ZZ' AND employer = 'Kit Ltd' AND product IN (7, 9)", then="decline"),
        ),
        "seen": {
            "born_on": Seen(never_missing=True),
            "income": Seen(never_missing=True, range=Range(percentiles=(8e3, 16e3, 32e3, 63e3, 160e3))),
            "debt_to_income": Seen(never_missing=True),
            "housing": Seen(never_missing=True, unlisted="warns_of_case"),
            "region": Seen(categories=("E", "N")),
            "bankrupt": Seen(never_missing=True),
            "channel": Seen(never_missing=True, categories=("app", "branch", "staff", "web")),
            "area": Seen(categories=("AB", "ZZ")),
            "employer": Seen(categories=("Kit Ltd",), unlisted="warns_of_case"),
            "product": Seen(categories=(1.0, 7.0, 9.0)),
        },
    })  # fmt: skip


def referring():
    """A warning turns an accept into a refer, whether a rule or a cut-off gave it."""
    card = watchful()
    seen = {**card.seen, "region": Seen(unlisted="expected")}
    return card.model_copy(update={"name": "referring", "seen": seen, "on_warning": "refer"})


def wide(count):
    """A card of `count` characteristics, one in five of them text."""
    types = {f"x{position}": "text" if position % 5 == 4 else "number" for position in range(count)}
    characteristics = []
    for position, (name, type) in enumerate(types.items()):
        cuts = tuple(round(0.15 * step + 0.001 * position, 3) for step in range(1, 6))
        classing = number(name, cuts) if type == "number" else category(name, ("a", "b"), ("c",), ("d", "e"), ("f",))
        points = [(position + 5 * step) % 23 + step for step in range(classing.size)]
        characteristics.append(scored(name, classing, points))
    return Scorecard(
        name=f"wide_{count}",
        id="id",
        inputs=inputs(**types),
        characteristics=tuple(characteristics),
        probability=Probability(link="logit", intercept=0.4 * count, slope=-0.03),
        cutoffs=(Cutoff(accept=14 * count),),
        bands=(Band(name="A", lowest=16 * count), Band(name="B", lowest=13 * count), Band(name="C", lowest=None)),
    )


def letter_codes():
    """Numbers with letter codes: in bins, on a line, in a cross, and in expressions alone."""
    codes = {"bureau": ("ND", "N/A", "nö hit"), "months": ("X",), "limit": (".A", "O'K")}
    bureau = number("bureau", (0.1, 600), special=(-1, *codes["bureau"]))
    months = number("months", special=("X",))
    return Scorecard(
        name="letter_codes",
        inputs=tuple(Input(name=name, type="number", codes=each, missing=("gone",)) for name, each in codes.items()),
        derived=(Derived(name="half", type="number", expression="bureau / 2"),),
        characteristics=(
            scored("bureau", bureau),
            scored("half", number("half", (100,))),
            scored("months", months, line=Line(low=0, high=40, slope=0.5)),
            scored("cross", [months, bureau]),
        ),
        rules=(
            Rule(name="Low", when="bureau < 300", then="decline"),
            Rule(name="No hit", when="bureau = 'nö hit' AND months <> 'X'", then="refer"),
            Rule(name="Coded", when="\"limit\" IN ('.A', 'O''K')", then="refer"),
        ),
        cutoffs=(Cutoff(accept=80),),
        outputs=Outputs(score_only=True),
    )


CARDS = {
    "loans": loans(),
    "bare": bare(),
    "edges": edges(),
    "awkward_texts": awkward_texts(),
    "awkward_names": awkward_names(),
    "combined": combined(),
    "linear": linear(),
    "strategy": strategy(),
    "functions": functions(),
    "probit": with_link("probit", -0.09),
    "linear_link": with_link("linear", -0.02),
    "cloglog": with_link("cloglog", -0.08),
    "ordered": two_equations("cumulative", "score"),
    "generalised": two_equations("cumulative", "score2"),
    "multinomial": two_equations("multinomial", "score2"),
    "deployed": deployed(),
    "watchful": watchful(),
    "referring": referring(),
    "letter_codes": letter_codes(),
}
