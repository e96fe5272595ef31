"""The commands at the top of each example run as they are written, in a copy of its folder."""

import json
import re
import shlex
import shutil
from string import Template

import pandas as pd
import pytest

import scorec
from tests.commands import run_here
from tests.needs import ROOT, public_data


def run_as_told(example, folder, **variables):
    """Returns the evidence."""
    shutil.copytree(ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("build", "*.gz"))
    text = (ROOT / "examples" / example).read_text(encoding="utf-8")
    for command in "\n".join(re.findall(r"^#   (.*)", text, re.MULTILINE)).replace("\\\n", "").splitlines():
        program, *arguments = (Template(word).substitute(variables) for word in shlex.split(command))
        assert program == "scorec"
        done = run_here(*arguments, cwd=folder)
        assert done.returncode == 0, f"{command}\n{done.stderr}"
    return json.loads((folder / "examples" / "build" / "evidence.json").read_text(encoding="utf-8"))


def test_the_small_book_needs_no_download_and_its_weights_undo_the_sampling(tmp_path):
    evidence = run_as_told("small_book.yaml", tmp_path)
    assert evidence["samples"]["holdout"]["gini"] > 0.4
    loans = pd.read_csv(tmp_path / "examples" / "small_book.csv", parse_dates=["born_on", "applied_on"])
    loans = loans[~loans.max_days_past_due.between(30, 89)]
    pds = scorec.load_card(tmp_path / "examples" / "build").score(loans).pd
    bad_rate = loans.weight[loans.max_days_past_due >= 90].sum() / loans.weight.sum()
    assert (pds * loans.weight).sum() / loans.weight.sum() == pytest.approx(bad_rate, rel=0.1)


@pytest.mark.parametrize(
    ("name", "files"), [("auto_loans", ["auto_accepts", "auto_rejects"]), ("lending_club", ["lending_club_raw"])]
)
def test_an_example_on_public_data_reads_all_of_it(tmp_path, name, files):
    paths = [public_data(f"data/{file}.csv.gz") for file in files]
    evidence = run_as_told(f"{name}.yaml", tmp_path, SCOREC_PUBLIC_DATA=str(paths[0].parents[1]))
    assert evidence["source"]["rows"] == sum(len(pd.read_csv(path, usecols=[0])) for path in paths)


def test_the_credit_cards_are_built_from_two_raw_tables_with_the_known_counts(tmp_path):
    path = public_data("data/card_months.zip")
    public_data("data/card_applications.zip")
    evidence = run_as_told("credit_cards.yaml", tmp_path, SCOREC_PUBLIC_DATA=str(path.parents[1]))
    assert (evidence["source"]["rows"], evidence["source"]["performance"]["source"]["rows"]) == (438_557, 1_048_575)
    assert evidence["source"]["performance"]["matched"] == 36_457
    classes = ("rows", "bads", "indeterminates", "goods")
    assert [sum(each[name] for each in evidence["samples"].values()) for name in classes] == [24_566, 370, 2382, 21_814]
    assert next(each["value"] for each in evidence["checks"] if each["name"] == "twins") < 0.05
