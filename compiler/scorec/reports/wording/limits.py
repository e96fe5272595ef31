"""The limits of a card that its own evidence shows."""

from collections.abc import Iterator

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.reports.wording.target import threshold_support, window_support
from scorec.spec.model_types import model_type


def detected_limits(card: Scorecard, evidence: Evidence) -> Iterator[str]:
    """What a reader should know before relying on the figures."""
    sample = evidence.samples.get("development")
    if sample is None or sample.gini is None:
        yield "The card was built without outcomes, so nothing here shows how well it ranks."
        return
    if evidence.out_of_fold:
        yield (
            "No sample tests the card. The out-of-fold Gini allows for automatic bins and selection, but not for what "
            "was set by hand. Every other figure comes from the rows that the card was fitted on, and flatters it."
        )
    elif len(evidence.samples) == 1 and model_type(evidence.model.type).fitted:
        yield "No rows were held out. Every figure comes from those that the card was fitted on, and flatters it."
    elif "out_of_time" not in evidence.samples:
        yield "There is no out-of-time sample, so the card has not been tested on a later population."
    if evidence.refit:
        yield "The card that runs was refitted on all samples. The figures by sample are those of the first fit."
    if sample.indeterminates and card.probability and evidence.definitions.indeterminates == "drop":
        share = sample.indeterminates / (
            sample.goods * evidence.definitions.good_weight + sample.indeterminates + sample.bads
        )
        yield (
            f"The fit left out indeterminates, {share:.1%} of accounts. The PD is that of bad against good, "
            "and overstates the chance that an applicant goes bad."
        )
    if sample.rejected:
        declined = f"{sample.rejected / sample.overall.applicants:.1%} of applicants were declined and have no outcome."
        if evidence.rejects:
            yield f"{declined} What the fit took for them is an assumption, which no figure here can test."
        else:
            yield f"{declined} The fit saw only the accepted, so it may understate the risk of such applicants."
    else:
        yield (
            "The data is of accepted loans only, as far as the spec says: it defines no rejects. The card may "
            "understate the risk of those who used to be declined, and approval rates are of the old book."
        )
    if (stated := evidence.definitions.population_bad_rate) is not None:
        yield (
            f"The population's bad rate of {stated:.2%} is stated, not observed. Only goods are taken to have been "
            "thinned; if other rows were, the rates need sampling weights instead."
        )
    if (history := evidence.history) and (monthly := evidence.source.performance):
        verdicts = (window_support(history), threshold_support(history, monthly.roll_rates))
        yield from (each.headline for each in verdicts if each and not each.holds)
    if evidence.source.fit_rows is not None:
        yield f"The model was fitted on a sample of {evidence.source.fit_rows:,} rows; the evidence counts all rows."
    if card.probability is None:
        yield "The card has no PD, so it ranks applicants but its calibration cannot be judged."
    changes = evidence.search_history.changes.values() if evidence.search_history else ()
    if any(each.by_hand for each in changes) and len(evidence.samples) > 1:
        yield (
            "Characteristics were changed by hand after an earlier build had shown the results in every sample. "
            "If those results guided the changes, they now flatter the card."
        )
    if evidence.adjustments:
        yield "Points were adjusted by hand. The estimates and their tests describe the fit before that."


def exclusion_lifted(name: str) -> str:
    return f'The exclusion "{name}" would remove the newest applicants, so its rows count here, with outcomes unknown.'
