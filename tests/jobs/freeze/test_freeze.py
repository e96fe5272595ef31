import json
import re
import shutil

import pytest
import yaml

import scorec
from scorec.errors import ScorecError
from scorec.jobs.freeze.job import freeze
from scorec.spec.load import load_spec
from tests.development.classing.books import table
from tests.jobs.builds import edit

BLOCK = """\
# Heading.
scorec: 1
name: small   # beside the name
data: {source: book.csv}
target: {bad: bad = 1}
samples: {holdout: 0}

# Above the section.
characteristics:
  # Above age.
  age:   # beside age
    reason: 'Age #1'   # beside the reason
    comment: |
      First line.

      # A Markdown heading
  noise: {max_bins: 3}  # beside noise
  home:
selection: {method: stepwise, min_iv: 0.03}  # beside selection
# The end.
"""

FROZEN = """\
# Heading.
scorec: 1
name: small   # beside the name
data: {source: book.csv}
target: {bad: bad = 1}
samples: {holdout: 0}

# Above the section.
characteristics:
  # Above age.
  age:   # beside age
    reason: 'Age #1'   # beside the reason
    comment: |
      First line.

      # A Markdown heading
    bins: [30]
    #| bin         rows  bad rate
    #| (-inf, 30)   400     40.0%
    #| [30, inf)    400     15.0%
    #| missing        0         -
  # Left out: WHY
  # noise: {max_bins: 3}  # beside noise
  home:
    groups: [[rent], [own]]
    #| bin      rows  bad rate
    #| rent      400     35.0%
    #| own       400     20.0%
    #| missing     0         -
    #| other       0         -
selection:  # beside selection
  method: none
  # min_iv: 0.03
# The end.
"""

HEAD = "scorec: 1\nname: small\ndata: {source: book.csv}\ntarget: {bad: bad = 1}\nsamples: {holdout: 0}\n"
STYLES = {
    "no section": HEAD + "# c1",
    "empty section": HEAD + "characteristics: {}  # c1\nother_columns: auto  # c2\n",
    "flow list": HEAD + "characteristics: [age, noise, home]  # c1\n",
    "block list": HEAD + "characteristics:  # c1\n- age  # c2\n# c3\n- noise\n- home  # c4\n# c5\nmodel: {}\n",
    "flow": HEAD
    + "characteristics: {  # c1\n  age: {max_bins: 3,  # c2\n reason: A},\n # c3\n noise, home: {}}  # c4\n",
    "deep": HEAD
    + "characteristics:\n     age:\n           max_bins: 3\n# c1\n           bins: [  # c2\n            25]\n",
    "anchors": HEAD + "characteristics:\n  noise: &a {max_bins: 3}  # c1\n  age: &b\n    <<: *a\n  home: *b  # c2\n",
    "markers": "%YAML 1.1\n# c1\n---\n" + HEAD + "...\n# c2\n",
    "indented": "".join(f"  {line}\n" for line in [*HEAD.splitlines(), "characteristics: [age]  # c1"]),
    "json": json.dumps({**yaml.safe_load(HEAD), "characteristics": {"age": {"reason": "Äge"}}}, indent=1),
    "wide characters": "# c1 😀 größe\n" + HEAD + "characteristics: {age: {reason: 😀é}, home: null}  # c2\n",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    rows = [(20, "own", 1, 140, 60), (20, "rent", 1, 100, 100), (40, "own", 1, 180, 20), (40, "rent", 1, 160, 40)]
    table(*rows, columns=("age", "home", "noise")).to_csv(folder / "book.csv", index=False)
    (folder / "spec.yaml").write_text(BLOCK, encoding="utf-8")
    scorec.build(folder / "spec.yaml").write(folder / "build")
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "work")


def frozen(folder, text=BLOCK, out="spec.yaml"):
    (folder / "spec.yaml").write_bytes(text.encode())
    freeze(folder / "spec.yaml", folder / "build", folder / out)
    return (folder / out).read_bytes().decode()


def test_the_spec_gains_bins_and_counts_and_keeps_all_else(folder):
    text = re.sub(r"(?m)^\n# Written by .*\nhistory:\n(  .*\n)+", "", frozen(folder))
    assert re.sub("Left out: .*constant.*", "Left out: WHY", text) == FROZEN


@pytest.mark.parametrize("text", STYLES.values(), ids=STYLES)
def test_any_style_of_yaml_keeps_its_comments_and_freezes_again_unchanged(folder, text):
    (folder / "spec.yaml").write_text(text, encoding="utf-8")
    before = load_spec(folder / "spec.yaml").spec.characteristics

    once = frozen(folder, text)

    after = load_spec(folder / "spec.yaml").spec.characteristics
    assert {name: each.bins or each.groups for name, each in after.items()} == {
        "age": (30,),
        "home": (("rent",), ("own",)),
    }
    for name in before.keys() & after.keys():
        assert after[name].model_dump(exclude={"bins", "groups"}) == before[name].model_dump(exclude={"bins", "groups"})
    assert sorted(re.findall(r"# c\d", once)) == re.findall(r"# c\d", text)
    assert frozen(folder, once) == once


def test_windows_line_endings_are_kept(folder):
    assert frozen(folder, BLOCK.replace("\n", "\r\n")) == frozen(folder).replace("\n", "\r\n")


def test_an_edited_cut_is_built_and_frozen_with_new_counts(folder):
    edited = frozen(folder).replace("bins: [30]", "bins: [25.0, 60]  # by policy")
    (folder / "spec.yaml").write_text(edited, encoding="utf-8")
    scorec.build(folder / "spec.yaml").write(folder / "build")
    again = frozen(folder, edited)
    assert "bins: [25.0, 60]  # by policy\n" in again and "#| (-inf, 30)" not in again
    assert re.search(r"#\| \[25, 60\) +400 +15.0%", again)


def test_relative_paths_still_resolve_from_another_folder(folder):
    frozen(folder, out="a b/frozen.yaml")
    assert scorec.build(folder / "a b/frozen.yaml").card.fingerprint == scorec.load_card(folder / "build").fingerprint


@pytest.mark.parametrize(
    ("source", "moved"),
    [
        ("['parts/*.csv', /data/b.csv, ~/c.csv]", ("../parts/*.csv", "/data/b.csv", "~/c.csv")),
        ("'sqlite:///book.db', table: t", ("sqlite:///../book.db",)),
        ("'duckdb:////data/book.db', table: t", ("duckdb:////data/book.db",)),
        ("'postgresql://db/loans', table: t", ("postgresql://db/loans",)),
    ],
)
def test_only_relative_paths_are_moved(folder, source, moved):
    frozen(folder, BLOCK.replace("book.csv", source) + "pack: {logo: logo.png}\n", out="new/frozen.yaml")
    spec = load_spec(folder / "new/frozen.yaml").spec
    assert (spec.data.source, spec.pack.logo) == (moved, "../logo.png")


def test_a_spec_that_changed_since_its_build_is_warned_about(folder):
    (folder / "spec.yaml").write_text(BLOCK + "scaling: {pdo: 40}\n", encoding="utf-8")
    (warning,) = freeze(folder / "spec.yaml", folder / "build", folder / "frozen.yaml").warnings
    assert "`scaling`" in warning


@pytest.mark.parametrize(
    ("text", "build", "message"),
    [
        (BLOCK.replace("small", "large"), "build", 'a build of "small", but .* the spec of "large"'),
        (BLOCK, "nowhere", "cannot read the card"),
        (HEAD + "characteristics: {<<: {age: {reason: A}}}\n", "build", "cannot edit this spec"),
    ],
)
def test_what_cannot_be_frozen_is_refused_and_the_spec_is_untouched(folder, text, build, message):
    (folder / "spec.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(ScorecError, match=message):
        freeze(folder / "spec.yaml", folder / build, folder / "spec.yaml")
    assert (folder / "spec.yaml").read_text(encoding="utf-8") == text


def test_evidence_that_was_edited_never_becomes_history(folder):
    edit(folder / "build/evidence.json", "out: constant", "out: too weak")
    with pytest.raises(ScorecError, match="is not the one that was built"):
        frozen(folder)


@pytest.mark.parametrize("out", ["book.csv", "build"])
def test_the_data_and_the_build_are_never_written_over(folder, out):
    with pytest.raises(ScorecError, match="it is not a spec"):
        freeze(folder / "spec.yaml", folder / "build", folder / out)
