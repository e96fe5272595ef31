import pytest
from hypothesis import given
from hypothesis import strategies as st

import scorec
from scorec import ScorecError
from scorec.development.inputs import open_inputs
from scorec.spec.load import load_spec
from tests.books import book, demo_spec

HEAD = "scorec: 1\nname: loans\ndata: {source: loans.csv}\ntarget: {bad: bad = 1}\n"
DATA = """\
income,debt,housing,country,code,sex,born_on,bad
100,10,own,NO,010,F,1980-01-01,0
200,30,rent,SE,1.10,M,1990-05-06,1
"""


@pytest.fixture
def spec_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loans.csv").write_text(DATA)

    def write(text):
        (tmp_path / "loans.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return "loans.yaml"

    return write


def errors(spec):
    with pytest.raises(ScorecError) as raised:
        scorec.check(spec)
    return raised.value


def test_an_error_reads_like_a_compilers(spec_file):
    assert str(errors(spec_file(HEAD + "derive:\n  ratio: debt / incme\n"))) == (
        'loans.yaml:6:17: unknown column "incme"; did you mean "income"?\n'
        "    6 |   ratio: debt / incme\n"
        "      |                 ^^^^^"
    )


@pytest.mark.parametrize(
    ("tail", "place", "message"),
    [
        ("binnig: {max_bins: 4}", (5, 1), 'unknown key "binnig"; did you mean "binning"?'),
        ("characteristics:\n  income: {bin: [1]}", (6, 12), 'unknown key "bin"; did you mean "bins"?'),
        ("name: again", (5, 1), 'the key "name" is repeated'),
        ("model: {type: logti}", (5, 15), 'did you mean "logit"?'),
        ("characteristics:\n  incom: {}", (6, 3), 'unknown column "incom"'),
        ("characteristics:\n  income: {bins: [1, 5, 3]}", (6, 25), "cuts must ascend, but 3 follows 5"),
        ("characteristics:\n  income: {bins: [010]}", (6, 19), "leading zeros"),
        ("characteristics:\n  housing: {bins: [1]}", (6, 13), '"housing" is text'),
        ("characteristics:\n  housing: {groups: [[own], [rent, own]]}", (6, 36), "the category own is listed twice"),
        ("characteristics:\n  born_on: {}", (6, 3), "is a date"),
        ("characteristics:\n  income: {points: [1]}", (6, 12), "needs `model: {type: fixed}`"),
        ("derive:\n  a: b + 1\n  b: a + 1", (6, 3), "a -> b -> a"),
        ("derive:\n  income: debt", (6, 3), 'already has a column "income"'),
        ("derive:\n  a: \"housing = 'x' OR\n    LN(housing) > 1\"", (7, 8), "a number is needed"),
        ("derive:\n\ta: 1", (6, 1), "a tab cannot indent YAML"),
        ("derive: {a: LEAST(debt, 1)}", (5, 13), "ends this value at the comma"),
        ('derive:\n  a: "debt" + 1', (6, 13), "not valid YAML"),
        ("derive: {a: !!python/object:os.system x}", (5, 13), "tags are not allowed"),
        ("samples: {holdout: 30}", (5, 20), "below 1"),
        ("exclusions:\n  - {name: Staff}", (6, 5), 'the key "when" is missing'),
        ("scaling: {range: [0, 100], pdo: 20}", (5, 1), "give either `range`"),
        ("decision:\n  cutoff: {score: 1, pd: 0.1}", (6, 3), "exactly one of"),
        ("decision:\n  bands: {A: 500, B: 600}", (6, 22), 'must be riskier than "A"'),
        ("decision:\n  bands: {A: {outputs: {score: 1}}}", (6, 25), "is taken"),
        ("model: {type: cox}", (5, 15), "needs `target.time`"),
        ("rejects: {method: fuzzy}", (5, 1), "needs `target.rejected`"),
        ("selection: {force: [incme]}", (5, 21), 'did you mean "income"?'),
        ("ignore: [nothing]", (5, 10), 'unknown column "nothing"'),
    ],
)
def test_each_error_has_its_line_and_column(spec_file, tail, place, message):
    (problem,) = errors(spec_file(HEAD + tail + "\n")).problems
    assert message in problem.message
    assert (problem.place.line, problem.place.column) == place


def test_all_errors_come_in_one_run(spec_file):
    tail = "name: x\nbinnig: {}\nderive: {a: incme, b: a + 1, c: FOO(1)}\ncharacteristics: {debt: {bins: [2, 1]}}\n"
    assert [problem.place.line for problem in errors(spec_file(HEAD + tail)).problems] == [5, 6, 7, 7, 8]


def test_a_missing_file_comes_with_the_specs_own_errors(spec_file):
    found = errors(spec_file(HEAD.replace("loans.csv", "lost.csv") + "derive: {a: FOO(1)}\n"))
    assert [problem.place.line for problem in found.problems] == [3, 5]


def test_yaml_traps_are_read_as_the_analyst_meant(spec_file):
    tail = "characteristics:\n  country: {groups: [[NO], [SE]]}\n  code: {groups: [[010], [1.10], [x]]}\n"
    tail += "  debt: {bins: [1e3]}\n"
    country, code, debt = (
        each.options
        for each in open_inputs(spec_file(HEAD.replace("csv}", "csv, types: {code: text}}") + tail)).plan.candidates
    )
    assert (country.groups, code.groups, debt.bins) == ((("NO",), ("SE",)), (("010",), ("1.10",), ("x",)), (1000,))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spec_saved_on_windows_is_read(spec_file, encoding):
    text = (HEAD + "about: {title: Größe}\n").replace("\n", "\r\n")
    assert load_spec(spec_file(text.encode(encoding))).spec.about.title == "Größe"


def test_aliases_and_merges_work(spec_file):
    tail = "characteristics:\n  debt: &std {max_bins: 3, trend: down}\n  income: {<<: *std, trend: up}\n"
    income = load_spec(spec_file(HEAD + tail)).spec.characteristics["income"]
    assert (income.max_bins, income.trend) == (3, "up")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "not a spec"),
        ("scorec: 2\nname: x\nnew: 1\n", "upgrade scorec"),
        (b"name: \xff\xfe\xfa", "not UTF-8"),
        ("name: \x00", "does not allow"),
        (HEAD + "---\nname: y\n", "one YAML document"),
        ("a: " + "[" * 100 + "]" * 100, "nested more than"),
        ("#" * 5_000_001, "larger than 5 MB"),
        (
            "a0: &a0 [1, 1, 1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40)),
            "500,000",
        ),
        (HEAD + "derive:\n" + "".join(f"  d{n}: d{n + 1}\n" for n in range(200)) + "  d200: debt", "chained more than"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_no_spec_or_is_past_a_limit_is_refused(spec_file, text, message):
    assert message in str(errors(spec_file(text)))


@pytest.mark.parametrize(
    "use",
    [
        "characteristics: {twice: {}}",
        "characteristics: {x: {from: twice}}",
        "characteristics: {x: {combine: [housing, twice]}}",
        "decision: {rules: [{name: r, when: twice > 0, then: refer}]}",
        "decision: {cutoff: {score: 1, segments: [{name: s, when: twice > 0, score: 2}]}}",
    ],
)
def test_prohibited_is_enforced_through_derived_fields(spec_file, use):
    tail = "prohibited: [sex]\nderive:\n  twice: male * 2\n  male: CASE WHEN sex = 'M' THEN 1 ELSE 0 END\n"
    assert 'prohibited field "sex" (through twice <- male <- sex)' in str(errors(spec_file(HEAD + tail + use)))


def test_fields_that_serve_another_purpose_are_no_candidates():
    derive = {"late": "max_days_past_due / 30", "male": "sex = 'M'", "age": "YEARS_BETWEEN(born_on, applied_on)"}
    spec = demo_spec(characteristics=None, adjustments=None, derive=derive, samples={"holdout": "region = 'North'"})
    assert set(scorec.check(spec, book(500)).candidates) == {
        *("channel", "is_staff", "housing", "employment", "years_in_job", "income", "amount", "term_months", "purpose"),
        *("bureau_score", "searches_6m", "card_utilisation", "was_bankrupt", "age"),
    }


def test_a_text_that_never_occurs_warns_with_its_near_misses(spec_file):
    (warning,) = scorec.check(spec_file(HEAD + "exclusions:\n  - {name: x, when: housing = 'Rent'}\n")).warnings
    assert warning.startswith("loans.yaml:6:31: 'Rent' never occurs in \"housing\"")
    assert "near misses: 'rent'" in warning


def test_a_column_of_0_and_1_is_a_condition_and_no_other_number_is(spec_file):
    assert scorec.check(spec_file(HEAD.replace("bad = 1", "BAD"))).rows == 2
    assert "a condition is needed" in str(errors(spec_file(HEAD.replace("bad = 1", "debt"))))


def test_a_password_is_in_no_error_and_not_in_the_stored_text(spec_file):
    text = HEAD.replace("loans.csv", "'postgresql://risk:s3@cret/x@db.example/loans?password=t0ken'")
    assert "postgresql://risk:***@db.example/loans?password=***'" in load_spec(spec_file(text)).text
    with pytest.raises(ScorecError) as raised:
        load_spec(spec_file(text.replace("source", "sorce")))
    assert "cret" not in str(raised.value)
    assert "t0ken" not in str(raised.value)


def paths(content, path=()):
    yield path
    for key, value in (
        content.items() if isinstance(content, dict) else enumerate(content) if isinstance(content, list) else ()
    ):
        yield from paths(value, (*path, key))


JUNK = st.sampled_from([None, True, -1, 0.5, 1e308, "", " ", "sex", "1 +", [], [[]], [None], ["a", 1], {}, {"a": None}])
FRAME = book(50)


@given(st.sampled_from(list(paths(demo_spec()))[1:]), JUNK)
def test_junk_at_any_key_is_accepted_or_a_plain_error(path, junk):
    holder = spec = demo_spec()
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = junk
    try:
        assert scorec.check(spec, FRAME).rows == 50
    except ScorecError as error:
        assert all(problem.key is not None for problem in error.problems)


def test_dates_that_a_frame_holds_as_text_are_no_candidates():
    frame = FRAME.astype({"born_on": str})
    assert "born_on" not in scorec.check({"scorec": 1, "name": "x", "target": {"bad": "is_staff"}}, frame).candidates
