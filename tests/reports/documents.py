"""Builds to render, and a reader for what they render to."""

import re
from html import unescape

import numpy as np
import pandas as pd

import scorec
from scorec.card.file import read_card
from scorec.records.file import read_evidence
from scorec.reports.pack.pack import pack_html
from tests.books import demo_spec, measured

MARKUP = '<img src=x onerror="alert(1)"></style><script>alert(2)</script>&amp;{{ 7*7 }}'


def brief_spec(**changes):
    """The demo's spec with three candidates."""
    listed = {"bureau_score": {"special": [-1, -9]}, "housing": None, "searches_6m": None}
    plain = {"characteristics": listed, "other_columns": "ignore", "rejects": None, "adjustments": None}
    return demo_spec(**plain | changes)


def build(folder, spec, data):
    """The card and the evidence, as read back from their files."""
    scorec.build(spec, data=data).write(folder)
    return read_card(folder), read_evidence(folder)


def quick_pack(spec, data):
    """Without the artefacts, which take most of a build's time."""
    return pack_html(*measured(spec, data))


def awkward_book():
    """Forty characteristics with long names, and markup wherever text can go."""
    random, rows = np.random.default_rng(1), 4000
    risk, columns = np.full(rows, -1.5), {}
    for n in range(39):
        values = random.normal(size=rows)
        risk += 0.3 * values
        columns[f"number_of_revolving_trades_with_a_balance_in_the_last_twelve_months_{n}"] = values * 10 ** (n % 7)
    kinds = [f"{MARKUP} {n}" for n in range(3)] + [f"SELF-EMPLOYED IN WHOLESALE AND WAREHOUSING {n}" for n in range(9)]
    kind = random.integers(len(kinds), size=rows)
    columns[MARKUP] = np.array(kinds)[kind]
    columns["group"] = np.array(kinds)[random.integers(4, size=rows)]
    columns["day"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(random.integers(360, size=rows), "D")
    columns["bad"] = (random.random(rows) < 1 / (1 + np.exp(-risk - (kind - 6) / 6))).astype(int)
    return pd.DataFrame(columns)


AWKWARD_SPEC = {
    "scorec": 1,
    "name": "awkward",
    "about": {"title": MARKUP, "owner": MARKUP, "purpose": MARKUP, "limits": [MARKUP]},
    "data": {"date": "day"},
    "target": {"bad": "bad = 1"},
    "characteristics": {MARKUP: {"comment": MARKUP, "reason": MARKUP}},
    "other_columns": "auto",
    "selection": {"method": "none"},
    "prohibited": ["group"],
    "segments": {MARKUP: '"group"'},
    "decision": {"cutoff": {"approval_rate": 0.7}, "bands": {MARKUP: {"quantile": 0.5}, "rest": None}},
    "pack": {"comments": {"Model": f"{MARKUP}\n\n![x](https://example.org/x.png) [y](javascript:alert(3))"}},
}


def text_of(html):
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.DOTALL)).split())


def headings(html):
    return re.findall(r"<h2>(.*?)</h2>", html)


def section(html, name):
    return re.search(rf"<h2>{name}</h2>(.*?)</section>", html, re.DOTALL)[1]


def rows(html):
    """Each table row, as the texts of its cells."""
    cells = (
        re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.DOTALL) for row in re.findall(r"<tr.*?</tr>", html, re.DOTALL)
    )
    return [[text_of(cell) for cell in row] for row in cells]


def table(html, title):
    """The rows of the table with this title, heads first."""
    return rows(re.search(rf"</span> {re.escape(title)}[^<]*</caption>(.*?)</table>", html, re.DOTALL)[1])


def number(text):
    return float(text.replace("−", "-").replace(",", "").rstrip("%"))
