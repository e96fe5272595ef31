"""A hint that proposes a key works as it is printed, and no value is lost by following it."""

import re
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date

import pandas as pd
import pytest
import yaml

import scorec
from scorec.development.inputs import open_spec_data
from scorec.expr.letter_codes import stand_in
from scorec.spec.load import load_spec

TEXT = r'"(?:[^"\\]|\\.)*"'
SETTING = re.compile(
    rf"\b(data|outputs|characteristics)\.(?:({TEXT}|[\w ]+)\.)?(\w+): ([\[{{](?:{TEXT}|[^]}}])*[]}}]|{TEXT}|\w+)"
)
NUMBERS = [str(number) for number in range(100, 130)]
AWKWARD = 'rate: "a", #1'


@dataclass
class Case:
    """A column, and what it holds once the hint for `key` is pasted. `choice` is for a key that is proposed twice."""

    key: str
    cells: list
    expected: list
    name: str = "x"
    spec: dict = field(default_factory=dict)  # lines of YAML, by section
    choice: int = 0
    encoding: str = "utf-8"
    above: str = ""  # the lines above the rows, if not the plain header


def among_numbers(key, strays, read, **more):
    return Case(key, [*NUMBERS, *strays], [*map(float, NUMBERS), *read], **more)


PADDED = [f"0{number}" for number in NUMBERS]
TERMS = ["36 months", "60 months"] * 5
DATED = {"data": ["date: x"]}
NAMED = {"data": ["columns: [bad, x]"]}
CASES = {
    "backslash": among_numbers("missing", ["\\N"], [None]),
    "signs": among_numbers("missing", ["#DIV/0!", 'a "b": c', "-", "no", "it's"], [None] * 5),
    "more than five": among_numbers("missing", list("abcdefg"), [None] * 7),
    "already some": among_numbers("missing", ["gone", "lost"], [None] * 2, spec={"data": ["missing: [gone]"]}),
    "letter codes": among_numbers("special", ["ND", "NO"], [stand_in("ND"), stand_in("NO")], name=AWKWARD),
    "categories": Case("types", [*NUMBERS, "130+"], [*NUMBERS, "130+"], name=AWKWARD),
    "a name that YAML would change": Case("types", [*NUMBERS, "130+"], [*NUMBERS, "130+"], name="null"),
    "units": Case("types", TERMS, TERMS, spec={"data": ["types: {x: number}"]}),
    "padded amounts": Case("types", PADDED, list(map(float, NUMBERS))),
    "padded codes": Case("types", PADDED, PADDED, choice=1),
    "an expression on text": Case("types", ["01", "02"], [1, 2], name="a: b", spec={"derive": ["""y: '"a: b" + 1'"""]}),
    "bins on text": Case("types", ["01", "02"], [1, 2], spec={"characteristics": ["x: {bins: [2]}"]}),
    "groups on numbers": Case("types", ["1", "2"], ["1", "2"], spec={"characteristics": ["x: {groups: [1, A]}"]}),
    "like dates": Case("types", ["20240331"] * 2, [date(2024, 3, 31)] * 2, name="open_date"),
    "decimal": Case("decimal", ["1,234", "2,500"], [1.234, 2.5], choice=1),
    "date order": Case("date_order", ["01/02/2024"] * 2, [date(2024, 2, 1)] * 2),
    "short years": Case("first_year", ["31/12/55"] * 2, [date(1955, 12, 31)] * 2),
    "percent": Case("percent", ["12.5%", "0.25"], [0.125, 0.25], choice=1),
    "encoding": Case("encoding", ["Москва"] * 2, ["Москва"] * 2, encoding="cp1251"),
    "either epoch": Case("epoch", ["21915"] * 2, [date(2020, 1, 1)] * 2, spec=DATED),
    "before 1960": Case("epoch", ["-365", "366"], [date(1959, 1, 1), date(1961, 1, 1)], spec=DATED),
    "no date": Case("stored_as", ["20240331", "0"], [date(2024, 3, 31), None], spec={"data": ["types: {x: date}"]}),
    "zeros for a date": Case("missing", ["2024-03-31", "0000-00-00"], [date(2024, 3, 31), None], spec=DATED),
    "no header": Case("columns", NUMBERS, list(map(float, NUMBERS)), name="column_2", above="\n"),
    "labels": Case("skip_rows", NUMBERS, list(map(float, NUMBERS)), above="bad,x\nDefault,Income\n\nflag,EUR\n"),
    "other names": among_numbers("header_row", [], [], above="a,b\n", spec=NAMED),
    "a title": among_numbers("skip_rows", [], [], above="Loans\n\n", spec=NAMED),
}  # fmt: skip


def write_spec(path, sections, bad="bad"):
    sections = sections | {"derive": ["candidate: 1", *sections.get("derive", [])]}
    blocks = (f"{section}:\n" + "".join(f"  {line}\n" for line in lines) for section, lines in sections.items())
    path.write_text(f"scorec: 1\nname: hints\ntarget: {{bad: {bad} = 1}}\n{''.join(blocks)}", "utf-8")
    return path


def said(path):
    try:
        return "\n".join(scorec.check(path).warnings)
    except scorec.ScorecError as error:
        return str(error)


def proposals(text, key):
    hints = "\n".join(line for line in text.splitlines() if line.startswith("   hint: "))
    return [found for found in SETTING.finditer(hints) if found[3] == key]


def pasted(sections, proposal):
    """The text goes in as it is, in place of any line with that key."""
    section, name, key, value = proposal.groups()
    kept = [line for line in sections.get(section, []) if not line.startswith(f"{key}:")]
    return sections | {section: [*kept, *([f"{name}:", f"  {key}: {value}"] if name else [f"{key}: {value}"])]}


def values(path, name):
    return open_spec_data(load_spec(path), None, ExitStack()).dataset.table[name].to_list()


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_pasted_hint_ends_the_complaint_and_loses_nothing(tmp_path, case):
    frame = pd.DataFrame({"bad": [row % 2 for row in range(len(case.cells))], case.name: case.cells})
    content = case.above + frame.to_csv(index=False, header=not case.above)
    (tmp_path / "data.csv").write_text(content, case.encoding)
    sections = case.spec | {"data": ["source: data.csv", *case.spec.get("data", [])]}
    bad = "column_1" if case.key == "columns" else "bad"
    before = said(write_spec(tmp_path / "spec.yaml", sections, bad))
    path = write_spec(tmp_path / "spec.yaml", pasted(sections, proposals(before, case.key)[case.choice]), bad)
    assert not SETTING.search("\n".join(scorec.check(path).warnings))
    assert values(path, case.name) == case.expected


def test_the_hints_for_a_sheet_and_for_files_that_disagree_work_too(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for sheet in ("No: 1", "2024"):
            pd.DataFrame({"bad": [0, 1], AWKWARD: [1, 2]}).to_excel(
                book, sheet_name=sheet.replace(":", ","), index=False
            )
    pd.DataFrame({"bad": [0, 1], AWKWARD: ["a", "b"]}).to_csv(tmp_path / "b.csv", index=False)
    sections, path = {"data": ["source: [a.xlsx, b.csv]"]}, tmp_path / "spec.yaml"
    for key in ("sheet", "types"):
        sections = pasted(sections, proposals(said(write_spec(path, sections)), key)[0])
    assert values(write_spec(path, sections), AWKWARD) == ["1", "2", "a", "b"]


@pytest.mark.parametrize("cells", [TERMS, ["own", "rent"], [*NUMBERS, "130+"], [*NUMBERS, "< 1 year"]])
def test_no_hint_calls_a_value_missing_that_says_something(tmp_path, cells):
    pd.DataFrame({"bad": 1, "x": cells}).to_csv(tmp_path / "data.csv", index=False)
    text = said(write_spec(tmp_path / "spec.yaml", {"data": ["source: data.csv", "types: {x: number}"]}))
    assert "not a number" in text
    assert not proposals(text, "missing")


def test_a_backslash_in_double_quotes_is_explained(tmp_path):
    assert "in single quotes" in said(write_spec(tmp_path / "spec.yaml", {"data": ['missing: ["\\N"]']}))


def test_a_key_that_is_pasted_with_its_section_is_told_where_it_belongs():
    spec = yaml.safe_load("{scorec: 1, name: a, target: {bad: b}, data.missing: [gone]}")
    with pytest.raises(scorec.ScorecError, match="write `missing` under `data`"):
        scorec.check(spec)
