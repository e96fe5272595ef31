"""Finds the score that meets a PD, an approval rate, a bad rate or a method."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.score import pd_at
from scorec.development.population.count_table import Accepted, Distribution
from scorec.development.strategy.scaling import lowest_passing
from scorec.errors import Key, ScorecError
from scorec.expr.columns import Codes
from scorec.spec.sections.decision import Threshold
from scorec.stats.cutoffs import RATE_TOLERANCE, highest_approving, lowest_within_bad_rate
from scorec.stats.discrimination import ks_position, moments

_FAR = 10**10  # beyond any score


@dataclass(frozen=True)
class ScoreDistribution:
    """The development sample by score, ascending, in integer points."""

    scores: Codes
    everyone: Distribution
    accepted: Accepted  # with the cut-off at each score; then by the rules alone


def resolve_threshold(threshold: Threshold, card: Scorecard, distribution: ScoreDistribution | None, key: Key) -> int:
    """The lowest passing score."""
    low, high = card.score_range
    if threshold.score is not None:
        if (score := lowest_passing(threshold.score, card.unit)) > high:
            reach = f"scores run from {card.printed(low)} to {card.printed(high)}"
            raise ScorecError(f"no applicant can reach a score of {threshold.score:g}: {reach}", key=key)
        return score
    if threshold.pd is not None:
        if (score := lowest_with_pd(card, threshold.pd, key)) > high:
            assert card.probability is not None
            least, most = pd_at(card.probability, [card.printed(high), card.printed(low)])
            raise ScorecError(
                f"no score has a PD of {threshold.pd:g} or less: PDs run from {least:.4g} to {most:.4g}", key=key
            )
        return max(score, low)
    if distribution is None or not len(distribution.scores):
        raise ScorecError("this cut-off is found from data, and there is none for it", hint="give a `score`", key=key)
    if threshold.approval_rate is not None:
        return _by_approval_rate(threshold.approval_rate, distribution, key)
    if not (distribution.everyone.goods.any() and distribution.everyone.bads.any()):
        raise ScorecError("this cut-off needs goods and bads in its part of the development sample", key=key)
    if threshold.bad_rate is not None:
        return _by_bad_rate(threshold.bad_rate, distribution, key)
    return _by_method(str(threshold.method), distribution, key)


def lowest_with_pd(card: Scorecard, pd: float, key: Key) -> int:
    """The lowest score whose PD is at most `pd`, even if that lies outside the card's range."""
    probability = card.probability
    if probability is None:
        raise ScorecError("this card has no PD", hint="state `scaling.points`, `odds` and `pdo`, or give data", key=key)
    scores = range(-_FAR, _FAR)
    # The anchor's own PD must pass, although the stored line reproduces it to 12 digits only.
    limit = pd * (1 + 1e-9)
    return bisect_left(scores, True, key=lambda score: bool(pd_at(probability, [score / card.unit])[0] <= limit)) - _FAR


def _by_approval_rate(rate: float, distribution: ScoreDistribution, key: Key) -> int:
    *_, least, _ = shares = distribution.accepted.applicants / distribution.everyone.applicants.sum()
    rates = shares[:-2]
    if not least - RATE_TOLERANCE <= rate <= rates[0] + RATE_TOLERANCE or rate == 0:
        reach = f"with the rules, it can be from {rates[-1]:.4f} to {np.floor(rates[0] * 1e4 + 1e-6) / 1e4:.4f}"
        raise ScorecError(f"an approval rate of {rate:g} cannot be reached: {reach}", key=key)
    return int(distribution.scores[highest_approving(rates, rate)])


def _by_bad_rate(rate: float, distribution: ScoreDistribution, key: Key) -> int:
    bads, accounts = distribution.accepted.bads[:-2], distribution.accepted.accounts[:-2]
    position = lowest_within_bad_rate(bads, accounts, rate)
    if position is None:
        rates = bads[accounts > 0] / accounts[accounts > 0]
        reach = f"it can be from {rates.min():.4f} to {rates.max():.4f}" if len(rates) else "the rules accept no one"
        raise ScorecError(f"an accepted bad rate of {rate:g} cannot be reached: {reach}", key=key)
    return int(distribution.scores[position])


def _by_method(method: str, distribution: ScoreDistribution, key: Key) -> int:
    scores = distribution.scores
    goods = distribution.everyone.goods
    bads = distribution.everyone.bads
    if method == "ks":
        return int(scores[min(ks_position(goods, bads), len(scores) - 1)])
    if method == "profit":
        assert distribution.accepted.profit is not None
        profit, by_rule = distribution.accepted.profit[:-2], distribution.accepted.profit[-2]
        if profit.max() <= by_rule:
            reach = f"the profit runs from {profit.min():,.0f} to {profit.max():,.0f}"
            raise ScorecError(f"no cut-off makes a profit: {reach}", hint="check `gain` and `loss`", key=key)
        return int(scores[np.argmax(profit)])
    (good_mean, good_spread), (bad_mean, bad_spread) = (moments(scores.astype(float), each) for each in (goods, bads))
    if method == "weighted_mean":
        mean = np.average([good_mean, bad_mean], weights=[goods.sum(), bads.sum()])
        return lowest_passing(float(mean), 1)
    spreads = [bad_spread, good_spread] if good_spread + bad_spread else None
    middle = float(np.average([good_mean, bad_mean], weights=spreads))
    return lowest_passing(middle, 1)
