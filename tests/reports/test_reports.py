import json
import re

import pytest

from tests.reports.documents import headings, number, section, table, text_of


def read(folder, name):
    return [(folder / f"{name}.{kind}").read_text(encoding="utf-8") for kind in ("html", "json")]


def test_the_monitoring_report_gives_each_characteristic_s_psi_worst_first(reports):
    html, stored = read(reports / "monitor", "monitor")
    psis = {name: each["psi"] for name, each in json.loads(stored)["characteristics"].items()}
    printed = {row[0]: number(row[1]) for row in table(html, "Each characteristic against development")[1:]}
    assert printed == pytest.approx(psis, abs=5e-4)
    assert list(printed) == sorted(psis, key=psis.get, reverse=True)


def test_the_monitoring_report_names_the_planted_drift_and_not_what_held_still(reports):
    lead = text_of(re.search(r'class="lead">(.*?)</p>', section(read(reports / "monitor", "monitor")[0], "Drift"))[1])
    assert "searches_6m" in lead and "housing" not in lead


def test_without_outcomes_the_report_says_so_and_still_measures_early_targets(reports):
    html, _ = read(reports / "early", "monitor")
    assert text_of(section(html, "Calibration")) == "PDs cannot be tested until outcomes are known."
    assert "Early default" in section(html, "Discrimination")
    assert headings(html) == headings(read(reports / "monitor", "monitor")[0])


def test_the_comparison_says_that_a_card_of_three_characteristics_ranks_worse(reports):
    html, stored = read(reports / "compare", "compare")
    assert "“small” ranks worse" in section(html, "Summary")
    ginis = [number(row[1]) for row in table(html, "The cards side by side")[1:]]
    assert ginis == pytest.approx([card["gini"] for card in json.loads(stored)["cards"]], abs=5e-4)


def test_the_cross_classification_holds_every_applicant(reports):
    html, _ = read(reports / "compare", "compare")
    crossed = sum(number(row[1]) for row in table(html, "The champion’s decisions against")[1:])
    assert f"the same {crossed:,.0f} applicants" in section(html, "Summary")
