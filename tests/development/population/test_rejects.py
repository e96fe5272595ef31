import numpy as np
import pytest

import scorec
from scorec.development.population.outcome import Outcome
from scorec.development.population.rejects import infer_rejects
from scorec.development.population.sample import Sample
from scorec.expr.columns import Column, Table
from scorec.spec.sections.population import Rejects
from tests import needs
from tests.books import book, developed, small_spec

GOOD, BAD = Outcome.GOOD, Outcome.BAD


def sample(scores, outcomes, weights):
    return Sample(
        Table.of({"score": Column.of("number", scores)}), np.array(outcomes, np.int8), np.array(weights, float)
    )


def inferred(method):
    """At 500: 40 accepts, of which 8 bad, and 60 rejects. At 600: 80 accepts, of which 4 bad, and 20 rejects."""
    accepts = sample([500, 500, 600, 600], [GOOD, BAD, GOOD, BAD], [32, 8, 76, 4])
    rejects = sample([500, 600], [Outcome.REJECTED] * 2, [60, 20])
    scores = (each.table["score"].values for each in (accepts, rejects))
    found, record = infer_rejects(
        Rejects(method=method, multiple=4, bands=2), accepts, rejects, *scores, np.array([0.2, 0.05])
    )
    bads = [found.weight[(found.outcome == BAD) & (found.table["score"].values == score)].sum() for score in (500, 600)]
    return bads, found.weight.sum(), record


@pytest.mark.parametrize(
    ("method", "bads"),
    [
        ("fuzzy", [8 + 60 * 0.5, 4 + 20 * 4 / 23]),  # odds of 1:4 become 1:1, and 1:19 become 4:19
        ("parcelling", [8 + 60 * 0.8, 4 + 20 * 0.2]),
        ("hard_cutoff", [8 + 60, 4]),  # 60 bads are nearer to fuzzy's 33.5 than none are
        ("reweight", [8 * 100 / 40, 4 * 100 / 80]),
    ],
)
def test_each_method_matches_a_hand_calculation(method, bads):
    found, total, record = inferred(method)
    assert found == pytest.approx(bads)
    assert total == pytest.approx(200)
    assert (record.known_bad_rate, record.overall_bad_rate) == pytest.approx((0.1, sum(bads) / 200))


def test_a_field_that_only_accepts_have_is_left_out_unless_kept():
    frame = book(4000).assign(loan=lambda rows: rows.amount.where(rows.status == "booked"))
    spec = small_spec(characteristics=["age", "bureau_score", "loan"], rejects={"method": "fuzzy"})
    found = developed(spec, frame)
    assert [each.name for each in found.card.characteristics] == ["age", "bureau_score"]
    assert "empty for 100% of rejects" in found.selection.fates["loan"]
    spec["rejects"]["keep"] = "loan"
    kept = developed(spec, frame)
    assert len(kept.card.characteristics) == 3
    assert any("leaks the old decision" in warning.message for warning in kept.warnings)


def test_the_car_loans_example_infers_rejects_with_their_weights():
    files = [needs.public_data(f"data/auto_{part}.csv.gz") for part in ("accepts", "rejects")]
    evidence = scorec.build(needs.ROOT / "examples" / "auto_loans.yaml", files).evidence
    assert evidence["rejects"]["leaks"] == ["loan_term", "loan_amt"]
    assert sum(each["goods"] for each in evidence["samples"].values()) == pytest.approx(4641 * 4.75)
    assert sum(each["bads"] for each in evidence["samples"].values()) == 1196
    assert evidence["rejects"]["inferred_bad_rate"] > evidence["rejects"]["known_bad_rate"]
