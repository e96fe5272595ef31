"""What the pack shows must not mislead its reader."""

import numpy as np
import pytest

from scorec.reports.pack.pack import pack_html
from tests.books import book
from tests.evidence.books import applicants, outcomes
from tests.reports.documents import brief_spec, build, quick_pack, section, table, text_of

PLAIN = {"scorec": 1, "name": "plain", "target": {"bad": "bad = 1"}, "selection": {"method": "none"}}


def test_the_samples_outlines_have_bars_of_one_width(tmp_path):
    frame = applicants(4000)
    frame.loc[frame["test"] == 1, ["a", "b"]] /= 10
    spec = PLAIN | {"samples": {"holdout": "test = 1"}, "characteristics": {"a": {"as": "linear"}}}
    _, evidence = build(tmp_path, spec, frame)
    development, holdout = (np.diff(sample.histogram.edges) for sample in evidence.samples.values())
    assert set(development) == set(holdout)


@pytest.mark.parametrize("type", [str, float])
def test_a_worked_example_can_fall_in_the_row_other(type):
    frame = applicants(3000)
    frame["area"] = (frame.index % 50).astype(type)
    spec = PLAIN | {"characteristics": {"a": {}, "area": {"groups": [[type(1)], [type(2)]]}}}
    area = next(row for row in table(quick_pack(spec, frame), "Three worked examples") if row[0] == "area")
    assert area[1::2] == ["other"] * 3


def test_a_flag_that_few_have_still_gets_its_sentence():
    frame = applicants(6000)
    frame["flag"] = frame.index % 200 == 0
    frame["bad"] = outcomes(frame["risk"] + 2 * frame["flag"])
    html = quick_pack(PLAIN | {"characteristics": {"flag": {"groups": [[True], [False]]}}}, frame)
    assert "The bad rate runs from" in section(html, "Characteristics")


def test_the_appendix_leaves_out_the_counts_of_an_earlier_build(demo_build):
    card, evidence = demo_build
    spec = "age:  # mine\n  bins: [30]\n  #| (-inf, 25)  1,919\nincome: {}\n"
    appendix = section(pack_html(card, evidence.model_copy(update={"spec": spec})), "Appendix")
    assert "<pre>age:  # mine\n  bins: [30]\nincome: {}\n</pre>" in appendix


def test_checks_whose_value_is_a_p_value_say_so(demo_pack):
    assert "For order of risk over time and calibration the value is a p-value" in demo_pack


def test_groups_that_are_approved_alike_are_not_said_to_have_a_gap(demo_build):
    card, evidence = demo_build
    alike = evidence.fairness["sex"].model_copy(update={"impact_ratios": {"F": 0.999, "M": 0.999}})
    html = pack_html(card, evidence.model_copy(update={"fairness": {"sex": alike}}))
    assert "approved about equally often" in section(html, "Fairness")


@pytest.fixture(scope="module")
def reweighted():
    return text_of(quick_pack(brief_spec(model={"type": "ordered_logit"}, rejects={"method": "fuzzy"}), book()))


def test_a_warning_names_the_key_that_it_is_about(reweighted):
    assert "rejects.method: " in reweighted


def test_an_effective_size_is_not_given_as_a_count_of_accounts(reweighted, demo_pack):
    assert "fitted on an effective sample of" in reweighted
    assert "an effective sample" not in demo_pack
