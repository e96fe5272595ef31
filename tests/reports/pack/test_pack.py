import base64
import re

import pytest

import scorec
from scorec.errors import ScorecError
from scorec.reports.notebook import card_fragment, result_fragment
from scorec.reports.pack.pack import pack_html
from scorec.spec.sections.pack import PACK_SECTIONS
from tests.books import book
from tests.reports.documents import brief_spec, build, headings, number, quick_pack, rows, section, table, text_of

FIXED = {
    "scorec": 1,
    "name": "expert",
    "model": {"type": "fixed"},
    "characteristics": {
        "income": {"bins": [20000, 40000], "points": [0, 10, 25], "missing_points": 0},
        "housing": {"groups": [["own"], ["rent"]], "points": [20, 5], "missing_points": 0, "other_points": 0},
    },
    "decision": {"cutoff": {"score": 20}},
}


def test_the_sections_are_those_that_comments_can_name_and_each_opens_with_a_sentence(demo_pack):
    assert headings(demo_pack) == list(PACK_SECTIONS)
    assert len(re.findall(r'</h2>\s*<p class="lead">[A-Z][^<]+\.</p>', demo_pack)) == 14


def test_the_demo_pack_is_under_two_megabytes(demo_pack):
    assert len(demo_pack.encode()) < 2_000_000


def test_the_stored_card_and_evidence_give_the_same_pack_again(demo_build, demo_pack):
    assert pack_html(*demo_build) == demo_pack


def test_the_pack_carries_the_fingerprint_of_the_sql(demo_folder, demo_pack):
    fingerprint = re.search(r"[0-9a-f]{64}", (demo_folder / "sql" / "postgres.sql").read_text(encoding="utf-8"))[0]
    assert fingerprint in demo_pack.partition("</header>")[0]
    assert fingerprint in section(demo_pack, "Limits and sign-off")


def test_tables_and_figures_are_numbered_without_gaps(demo_pack):
    for kind in ("Table", "Figure"):
        numbers = [int(found) for found in re.findall(rf'class="label">{kind} (\d+)\.', demo_pack)]
        assert numbers == list(range(1, len(numbers) + 1)) and len(numbers) > 20


def test_no_python_value_leaks_into_the_text(demo_pack):
    assert not re.search(r"\b(None|nan|True|False)\b|Markup|Cell\(", text_of(demo_pack.partition("<pre>")[0]))


def test_the_scorecard_has_every_bin_with_its_points(demo_build, demo_pack):
    card, _ = demo_build
    sheet = section(demo_pack, "Scorecard").partition('class="note"')[0]
    printed = [(row[0].removesuffix(" †"), number(row[-1])) for row in rows(sheet) if row[-1] != "Points"]
    assert printed == [(bin.label, bin.points) for each in card.characteristics for bin in each.bins]


def test_the_summary_gives_each_sample_s_gini_and_ks(demo_build, demo_pack):
    heads, *printed = table(section(demo_pack, "Summary"), "Performance by sample")
    for row, sample in zip(printed, demo_build[1].samples.values(), strict=True):
        assert number(row[heads.index("Gini")]) == pytest.approx(sample.gini, abs=5e-4)
        assert number(row[heads.index("KS")]) == pytest.approx(sample.ks, abs=5e-4)


def test_the_waterfall_adds_up(demo_pack):
    counts = {row[0]: number(row[2]) for row in table(demo_pack, "From the raw rows")[1:]}
    left_out = sum(rows for step, rows in counts.items() if step.startswith("Less"))
    assert counts["Rows read"] - left_out == sum(rows for step, rows in counts.items() if "sample" in step)


def test_worked_examples_add_up_from_the_card_s_bins_and_follow_its_cut_off(demo_build, demo_pack):
    card, _ = demo_build
    printed = {row[0]: row[1:] for row in table(demo_pack, "Three worked examples")[1:]}
    scores = [number(text) for text in printed["Score"][1::2]]
    for applicant, score in enumerate(scores):
        chosen = [(each, printed[each.name][2 * applicant]) for each in card.characteristics]
        assert score == sum(bin.points for each, label in chosen for bin in each.bins if bin.label == label)
    assert scores[0] > scores[1] > scores[2]
    assert [decision == "accept" for decision in printed["Decision"][::2]] == [
        score >= card.cutoffs[-1].accept for score in scores
    ]


def test_no_applicant_s_id_is_in_the_pack(demo_folder, demo_pack):
    ids = {line.partition(",")[0] for line in (demo_folder.parent / "loans.csv").read_text().splitlines()[1:]}
    assert not ids & set(re.findall(r"[\w-]+", demo_pack))


def test_a_failed_check_marks_the_first_page_each_printed_page_and_the_signatures(demo_pack):
    checks = {"characteristics": {"min": 30, "severity": "fail"}}
    html = quick_pack(brief_spec(checks=checks), book())
    assert 'class="stamp"' in html.partition("<h1>")[0]
    assert 'class="stamp"' in section(html, "Limits and sign-off")
    assert "FAILED" in html.partition("</style>")[0]
    assert table(section(html, "Summary"), "Checks that need attention")[1][1] == "✕ Fail"
    assert 'class="stamp"' not in demo_pack and "FAILED" not in demo_pack


def test_a_waiver_is_printed_beside_its_finding():
    checks = {"characteristics": {"min": 30, "severity": "fail", "waiver": "A pilot card."}}
    html = quick_pack(brief_spec(checks=checks), book())
    assert "Waived: A pilot card." in text_of(section(html, "Summary")) and 'class="stamp"' not in html


def test_code_that_disagrees_with_the_card_is_named_on_the_first_page(demo_build):
    card, evidence = demo_build
    wrong = evidence.verification.runs[0].model_copy(update={"disagreements": 3})
    verification = evidence.verification.model_copy(update={"runs": (wrong,)})
    summary = section(pack_html(card, evidence.model_copy(update={"verification": verification})), "Summary")
    assert f"{wrong.artefact} DISAGREED" in summary


def test_a_good_hold_out_does_not_hide_a_bad_later_period(demo_build):
    card, evidence = demo_build
    later, duel = evidence.samples["out_of_time"], evidence.benchmark["out_of_time"]
    understated = later.model_copy(update={"overall": later.overall.model_copy(update={"predicted": 0.01})})
    lost = duel.model_copy(update={"test": duel.test.model_copy(update={"difference": -0.1, "p_value": 0.001})})
    changes = {
        "samples": evidence.samples | {"out_of_time": understated},
        "benchmark": evidence.benchmark | {"out_of_time": lost},
    }
    summary = section(pack_html(card, evidence.model_copy(update=changes)), "Summary")
    assert "Yes, in the hold-out" in summary and "No, worse, in the out-of-time" in summary
    assert re.search(r"out-of-time sample the card predicts a bad rate of 1\.00% [^:]*: too low", summary)


def test_comments_stand_in_their_sections_and_the_logo_in_the_header(tmp_path):
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    spec = brief_spec(
        pack={"logo": str(tmp_path / "logo.svg"), "comments": {"limits": "Review **yearly**."}},
        characteristics={"bureau_score": {"comment": "From the *bureau*."}},
    )
    html = pack_html(*build(tmp_path / "build", spec, book()))
    assert "Review <strong>yearly</strong>." in section(html, "Limits and sign-off")
    assert "From the <em>bureau</em>." in section(html, "Characteristics")
    assert base64.b64encode((tmp_path / "logo.svg").read_bytes()).decode() in html.partition("</header>")[0]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({"type": "ordered_logit"}, {"Model": "Brant test of equal slopes", "Calibration": "All three classes"}),
        ({"type": "partial_proportional_odds"}, {"Model": "Which slopes were tied"}),
        ({"type": "multinomial"}, {"Scorecard": "Second score"}),
        ({"type": "cox"}, {"Model": "Test of proportional hazards", "Calibration": "Observed default curves"}),
        ({"type": "aft"}, {"Model": "positive estimate means a later default", "Discrimination": "Harrell’s C"}),
        ({"type": "divergence"}, {"Selection": "The best subsets"}),
        ({"type": "auto"}, {"Model": "The models that were tried"}),
        ({"refit": True}, {"Summary": "Before its refit", "Model": "Estimates before and after the refit"}),
    ],
)
def test_the_pack_adapts_to_the_model(demo_pack, model, expected):
    html = quick_pack(brief_spec(model=model), book())
    for name, phrase in expected.items():
        assert phrase in section(html, name) and phrase not in demo_pack


def test_reject_inference_adjustments_and_the_incumbent_are_shown(demo_pack):
    assert "This is an assumption" in section(demo_pack, "Target")
    assert table(demo_pack, "Points changed by hand")[1][-1] == "A frozen file cannot be checked for fraud."
    assert "swapped in" in section(demo_pack, "Strategy")


def test_the_baseline_of_the_reasons_is_stated(demo_pack):
    assert "which is the mean points of all applicants" in section(demo_pack, "Implementation")


def test_a_fit_on_a_sample_is_disclosed(demo_build):
    card, evidence = demo_build
    sampled = evidence.model_copy(update={"source": evidence.source.model_copy(update={"fit_rows": 5000})})
    assert "fitted on a sample of 5,000 rows" in section(pack_html(card, sampled), "Summary")


def test_the_smallest_spec_without_a_hold_out_says_what_does_not_apply():
    spec = {"scorec": 1, "name": "bare", "target": {"bad": "max_days_past_due >= 90"}, "samples": {"holdout": 0}}
    html = quick_pack(spec, book()[["bureau_score", "max_days_past_due"]])
    assert "no rows were kept back" in section(html, "Summary")
    assert "has no cut-off" in section(html, "Strategy")
    assert text_of(section(html, "Fairness")).startswith("Not assessed")


def test_a_fixed_card_without_data_is_called_untested(tmp_path):
    card, evidence = build(tmp_path, FIXED, None)
    html = pack_html(card, evidence)
    assert headings(html) == list(PACK_SECTIONS)
    assert "This card is untested." in section(html, "Summary")
    assert "which is the most points" in section(html, "Implementation")
    assert "accept from 20" in section(html, "Strategy")
    assert result_fragment(card, evidence) == card_fragment(card)


def test_a_fixed_card_on_data_without_outcomes_claims_no_performance():
    html = quick_pack(FIXED, book())
    leads = re.findall(r'class="lead">(.*?)</p>', html)
    assert "could not be measured" in leads[0] and "the card accepts" in section(html, "Strategy")
    assert not [lead for lead in leads if "–" in lead or "0.000" in lead]


def test_a_linear_term_shows_the_points_at_both_ends(tmp_path):
    spec = brief_spec(characteristics={"income": {"as": "linear", "clamp": [10000, 90000]}}, scaling={"decimals": 1})
    card, evidence = build(tmp_path, spec | {"selection": {"method": "none"}}, book())
    ends = rows(section(pack_html(card, evidence), "Scorecard"))[1][-1].split(" to ")
    applicants = book().head(2).assign(income=[10000, 90000])
    assert [number(end) for end in ends] == scorec.load_card(tmp_path).score(applicants)["points_income"].tolist()


def test_evidence_of_another_card_is_refused(demo_build):
    card, evidence = demo_build
    with pytest.raises(ScorecError, match="another card"):
        pack_html(card.model_copy(update={"name": "other"}), evidence)
