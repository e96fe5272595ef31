import numpy as np
import pytest

from scorec.development.models.auto import folds
from scorec.errors import ScorecError
from tests.development.classing.books import drawn
from tests.development.models.books import applicants, column, fitted, learnt

AUTO = {"type": "auto"}


def flags(rows=4000):
    """Independent flags, for which WOE loses nothing."""
    values = np.random.default_rng(0).integers(0, 2, (4, rows))
    return drawn(np.array([1.2, 0.9, 0.7, 0.5]) @ values - 3, **{f"flag{i}": each for i, each in enumerate(values)})


def masked(rows=4000):
    """A bowl that is hidden, in the bad rates taken alone, by the slope of a correlated number."""
    x, noise = np.random.default_rng(0).normal(size=(2, rows))
    z = 0.7 * x + 0.7 * noise
    return drawn(1.8 * x - 0.8 * z + 0.5 * abs(z) - 2, x=x, z=z)


def test_the_simpler_type_is_kept_where_the_other_gains_nothing():
    fit = fitted(flags(), model=AUTO)
    assert fit.model.type == "woe"
    assert [(trial.name, trial.chosen) for trial in fit.model.cross_validation] == [("woe", True), ("additive", False)]
    assert column(fit, "estimate") == pytest.approx(column(fitted(flags()), "estimate"))


def test_additive_is_chosen_where_it_gains_and_the_table_shows_why():
    fit = fitted(masked(), model=AUTO)
    woe, additive = fit.model.cross_validation
    gains = np.subtract(additive.fold_ginis, woe.fold_ginis)
    assert (fit.model.type, additive.chosen) == ("additive", True)
    assert (additive.gain, additive.gain_std_error) == pytest.approx((gains.mean(), gains.std(ddof=1) / 5**0.5))
    assert additive.gain > 0.02


def test_the_list_can_be_stated_and_is_tried_simplest_first():
    fit = fitted(masked(), model={**AUTO, "among": ["logit", "independence"]}, selection={"method": "none"})
    assert [trial.name for trial in fit.model.cross_validation] == ["independence", "logit"]
    assert fit.model.type == "logit"


def test_bins_are_learnt_again_in_each_fold_so_noise_earns_no_gini():
    rng = np.random.default_rng(0)
    frame = drawn(np.zeros(600), **{f"x{i}": rng.normal(size=600) for i in range(12)})
    fit = fitted(frame, model={**AUTO, "among": ["woe", "logit"]}, selection={"method": "none"})
    assert all(abs(trial.gini) < 0.12 for trial in fit.model.cross_validation)
    assert fit.model.mcfadden_r2 > 0.04


def test_the_table_is_the_same_for_weights_or_repeated_rows_in_any_order():
    frame = applicants(700)[["x", "z", "home", "bad", "w"]]
    rows = frame.loc[frame.index.repeat(frame.w)].drop(columns="w").sample(frac=1, random_state=1)
    tables = (fitted(frame, model=AUTO, data={"weight": "w"}), fitted(rows, model=AUTO))
    weighted, repeated = (np.array([trial.fold_ginis for trial in fit.model.cross_validation]) for fit in tables)
    assert weighted == pytest.approx(repeated)


@pytest.mark.parametrize("kind", ["frequency", "sampling"])
def test_every_row_is_measured_once_and_never_learnt_from_at_the_same_time(kind):
    sample = learnt(applicants(500)[["x", "bad", "w"]], data={"weight": "w", "weight_kind": kind})[2]
    parts = list(folds(sample, ["x"]))

    def total(part):
        return part.weight @ part.table["x"].values

    assert sum(total(measured) for _, measured in parts) == pytest.approx(total(sample))
    assert [total(learning) + total(measured) for learning, measured in parts] == pytest.approx([total(sample)] * 5)


def test_a_large_sample_is_thinned_evenly():
    sample = learnt(flags(200_000))[2]
    measured = [part for _, part in folds(sample, sample.table.types)]
    assert [part.weight.sum() for part in measured] == [10_000] * 5
    assert [part.outcome.mean() for part in measured] == pytest.approx([sample.outcome.mean()] * 5, abs=0.001)


def test_too_few_bads_give_a_message():
    with pytest.raises(ScorecError, match="at least 5 goods and 5 bads"):
        fitted(flags(200).assign(bad=np.arange(200) < 3).astype(int), model=AUTO)
