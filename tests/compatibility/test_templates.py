"""Users' pack templates, written for the release of format 1, still work."""

import re
import shutil
from html import unescape
from pathlib import Path

import pytest

import scorec
from tests.compatibility.stored import HOLDOUT_GINI, LOANS, STORED, read_json, read_yaml

SECTIONS = (
    "summary data target scorecard characteristics selection model discrimination calibration strategy fairness "
    "implementation limits appendix"
)
NAMED = [
    *(f"{name}.html.j2" for name in (*SECTIONS.split(), "header", "signatures", "page")),
    *(f"{name}.css.j2" for name in ("brand", "style", "page")),
]
FIXED = {"model": {"type": "fixed"}, "characteristics": {"bureau_score": {"bins": [650], "points": [531, 587]}}}


def pack_with(templates, spec=None, data=None):
    """The pack of a spec whose `pack.templates` holds these files, beside any that are in the folder."""
    Path("ours").mkdir(exist_ok=True)
    for name, text in templates.items():
        Path("ours", name).write_text(text, encoding="utf-8")
    scorec.build((spec or read_yaml("woe.yaml")) | {"pack": {"templates": "ours"}}, data).write("out")
    return Path("out/pack.html").read_text(encoding="utf-8")


def words(html):
    return unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", html)).split()


def test_each_named_file_is_replaced_and_can_include_the_original():
    pack = pack_with({name: f'@{name}@{{% include "scorec/{name}" %}}' for name in NAMED})
    assert sorted(re.findall(r"@([\w.]+)@", pack)) == sorted(NAMED)
    assert pack.index("@brand.css.j2@") > max(pack.index("@style.css.j2@"), pack.index("@page.css.j2@"))
    assert all(f"var(--{name}" in pack for name in ("accent", "serif", "sans"))
    assert '<body class="scorec"' in pack
    plain = Path("woe/pack.html").read_text(encoding="utf-8")
    # The appendix is left out, since it prints the spec.
    ours, theirs = (re.sub(r"@[\w.]+@", "", each).partition('<section id="appendix"')[0] for each in (plain, pack))
    assert words(theirs) == words(ours)


def test_what_a_template_can_use():
    expressions = {
        "card.name": "frozen",
        "card.fingerprint": read_json("woe/card.json")["fingerprint"],
        "card.characteristics[0].bins[1].points": "100",
        "evidence.about.title": "A frozen card",
        "evidence.samples.holdout.gini | fixed": f"{HOLDOUT_GINI:.3f}",
        "evidence.samples.holdout.gini | percent": f"{HOLDOUT_GINI:.1%}",
        "evidence.source.rows | count": f"{len(LOANS):,}",
        'evidence.selection.fates["housing"]': "in: every usable candidate is kept",
        'evidence.selection.fates.housing.startswith("in: ")': "True",
        "-1234.56 | fixed(1)": "−1,234.6",
        "0.1234 | percent(2)": "12.34%",
        "12.50 | points": "12.5",
        "12 | points(1)": "12.0",
        '"A **strong** word" | markdown': "<p>A <strong>strong</strong> word</p>",
        '"<b>"': "&lt;b&gt;",
    }
    pack = pack_with({"model.html.j2": "".join(f"<samp>{{{{ {each} }}}}</samp>" for each in expressions)})
    printed = [text.strip() for text in re.findall(r"(?s)<samp>(.*?)</samp>", pack)]
    assert dict(zip(expressions, printed, strict=True)) == expressions


def paths(content, path):
    """Each plain value of stored JSON, by the expression that reaches it. Of a list, only the first item."""
    if isinstance(content, dict):
        for key, value in content.items():
            yield from paths(value, f"{path}.{key}" if key.isidentifier() else f"{path}[{key!r}]")
    elif isinstance(content, list):
        for value in content[:1]:
            yield from paths(value, f"{path}[0]")
    else:
        yield path, content


def test_every_key_of_the_stored_card_and_evidence_is_an_attribute():
    """The stored spec is built again, and a key counts if both builds have it."""
    spec = read_yaml(STORED / "spec.yaml")
    scorec.build(spec, LOANS).write("plain")
    old, new = (
        {
            path: value
            for name in ("card", "evidence")
            for path, value in paths(read_json(f"{folder}/{name}.json"), name)
        }
        for folder in (STORED, "plain")
    )
    expected = {path: new[path] for path in old if path in new and path != "evidence.spec"}
    assert len(expected) > 0.9 * len(old)
    # This card has one decimal, and a template gets its points and scores as whole tenths.
    in_tenths = filter(re.compile(r"card.*\.(base_points2?|points2?|baseline|accept|refer|lowest)").fullmatch, expected)
    expected |= {path: round(10 * expected[path]) for path in in_tenths if expected[path] is not None}
    pack = pack_with({"model.html.j2": "".join(f"<samp>{{{{ {path} }}}}</samp>" for path in expected)}, spec, LOANS)
    printed = map(unescape, re.findall(r"(?s)<samp>(.*?)</samp>", pack))
    assert dict(zip(expected, printed, strict=True)) == {path: str(value) for path, value in expected.items()}


def test_show_numbers_one_part_and_sets_two_side_by_side():
    templates = {
        "selection.html.j2": "<samp>{{ show(parts.candidates) }}</samp>",
        "scorecard.html.j2": "<samp>{{ show(parts.scaling, parts.pds) }}</samp>",
    }
    two, one = re.findall(r"(?s)<samp>(.*?)</samp>", pack_with(templates))
    assert re.search(r"Table \d+", " ".join(words(one))) and "card_utilisation" in words(one)
    first, second = re.findall(r"(?:Table|Figure) \d+", " ".join(words(two)))
    assert first != second and 'class="pair"' in two


COPIED_FOR = {
    "woe": lambda: (read_yaml("woe.yaml"), LOANS),
    "ordered, with rejects and adjustments": lambda: (read_yaml(STORED / "spec.yaml"), LOANS),
    "refitted": lambda: (read_yaml("woe.yaml") | {"model": {"type": "logit", "refit": True}}, LOANS),
    "fixed, without data": lambda: ({"scorec": 1, "name": "fixed", **FIXED}, None),
}


@pytest.mark.parametrize("name", COPIED_FOR)
def test_a_copy_of_all_the_released_templates_gives_a_whole_pack(name):
    shutil.copytree(STORED / "pack_templates", "ours")
    page = Path("ours/page.html.j2").read_text(encoding="utf-8").replace("Generated by scorec", "From our copy")
    exhibits = Path("ours/exhibits.html.j2").read_text(encoding="utf-8").replace("<table", '<table data-ours=""')
    pack = pack_with({"page.html.j2": page, "exhibits.html.j2": exhibits}, *COPIED_FOR[name]())
    assert "From our copy" in pack and "data-ours" in pack
    card, evidence, text = scorec.load_card("out"), read_json("out/evidence.json"), " ".join(words(pack))
    assert f"and for no other. {card.fingerprint}" in text
    assert [label for label in card.table()["bin"] if label not in text] == []
    assert [name for name, sample in evidence["samples"].items() if f"{sample['gini']:.3f}" not in text] == []
    if evidence["samples"]:
        assert set(re.findall(r'<section id="([a-z]+)', pack)) >= set(SECTIONS.split())
