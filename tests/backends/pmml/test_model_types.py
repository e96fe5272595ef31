import pytest

from scorec.jobs.score.inputs import read_inputs
from scorec.proof.probes import make_probes
from scorec.spec.model_types import MODEL_TYPES
from tests.backends.agreement import assert_scores_agree, records
from tests.backends.pmml.jpmml import scores
from tests.books import SURVIVAL, book, developed, fixed_sections, small_spec


@pytest.mark.parametrize("type", list(MODEL_TYPES))
def test_jpmml_scores_the_card_of_each_model_type_as_defined(type):
    spec = small_spec(model={"type": type}, decision={"cutoff": {"approval_rate": 0.7}})
    spec["target"]["indeterminate"] = "max_days_past_due BETWEEN 30 AND 89"
    if type in SURVIVAL:
        spec["target"] |= {"time": "months_to_event", "horizon": 12}
    if type == "fixed":
        spec |= fixed_sections()
    card = developed(spec, book(4000)).card
    for table in (make_probes(card).table, read_inputs(card, book(4000)[:50])):
        assert_scores_agree(card, table, scores(card, records(table)))


def test_jpmml_scores_a_fixed_card_that_has_no_data_and_so_no_pd():
    spec = small_spec(**fixed_sections(), target=None, decision={"cutoff": {"score": 540}})
    card = developed(spec, None).card
    table = make_probes(card).table
    assert card.probability is None
    assert_scores_agree(card, table, scores(card, records(table)))
