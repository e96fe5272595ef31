"""The card that the smallest spec gives."""

import numpy as np
import pandas as pd
import statsmodels.api as sm

from tests.development.classing.books import drawn
from tests.development.models.books import column, correlated, fitted, learnt


def with_noise(frame, columns=20):
    rng = np.random.default_rng(5)
    numbers = {f"noise{i}": rng.normal(size=len(frame)) for i in range(columns)}
    codes = np.char.add("c", rng.integers(0, 40, len(frame)).astype(str))
    return pd.DataFrame({**frame, **numbers, "noise_code": codes})


def test_on_ample_data_the_card_has_the_real_characteristics_and_passes_the_usual_checks():
    frame = with_noise(correlated(8000, slopes=(0.7, 0.5, -0.4, 0.3)))
    fit = fitted(frame.assign(near_copy=frame.x0 + 0.1 * frame.noise0))
    assert set(fit.equation.effects) - {"x0", "near_copy"} == {"x1", "x2", "x3"}
    assert len(fit.equation.effects) == 4
    assert column(fit, "estimate")[1:].max() < 0
    assert column(fit, "p_value")[1:].max() < 0.05
    assert max(fit.model.vif.values()) < 5


def test_a_rare_flag_of_high_risk_is_kept_though_its_iv_is_low():
    rng = np.random.default_rng(0)
    x, bankrupt = rng.normal(size=30_000), rng.random(30_000) < 0.008
    fit = fitted(drawn(0.8 * x + 1.0 * bankrupt - 2.5, x=x, bankrupt=bankrupt))
    assert [each.iv < 0.02 for each in fit.selected if each.name == "bankrupt"] == [True]


def test_a_small_sample_keeps_doubtful_characteristics_and_says_so():
    fit = fitted(correlated(500, slopes=(0.8, 0.3, 0.3, 0.2, 0.2, 0.2, 0.2)))
    assert 0.05 < column(fit, "p_value")[1:].max() <= 0.5
    assert "the sample is small" in fit.selection.description


def test_the_ridge_brings_the_slope_on_new_rows_nearer_to_one():
    slopes, keep_all = (0.4, 0.3, 0.3, 0.2, 0.2, 0.1, 0.1, 0, 0, 0), {"method": "none"}
    later = correlated(10_000, seed=1, slopes=slopes)
    table = learnt(later)[2].table

    def calibration(model):
        fit = fitted(correlated(500, slopes=slopes), model=model, selection=keep_all)
        risk = sum(fit.equation.effects[each.name].bins[each.characteristic.assign(table)] for each in fit.selected)
        return sm.Logit(later.bad.to_numpy(), sm.add_constant(risk)).fit(disp=0).params[1]

    assert abs(calibration({}) - 1) < abs(calibration({"penalty": 0}) - 1) - 0.1


def test_the_least_and_most_characteristics_are_obeyed():
    frame = with_noise(correlated(6000, slopes=(0.8, 0.5, 0.4)), 6)
    assert len(fitted(frame, selection={"min_characteristics": 5}).selected) == 5
    assert list(fitted(frame, selection={"max_characteristics": 1}).equation.effects) == ["x0"]
    assert "noise3" in fitted(frame, selection={"force": ["noise3"]}).equation.effects
