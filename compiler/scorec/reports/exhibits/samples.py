"""The samples' names, and the one that headline figures come from."""

from scorec.records.evidence import Definitions, Evidence
from scorec.records.performance import Curve, GiniSource, SampleName, SampleRecord
from scorec.spec.model_types import model_type

# In the order of their pens, which a sample keeps in every chart.
SAMPLE_LABELS: dict[SampleName, str] = {
    "development": "Development",
    "holdout": "Hold-out",
    "out_of_time": "Out-of-time",
}


def sample_pen(name: SampleName) -> int:
    return list(SAMPLE_LABELS).index(name)


def main_test(evidence: Evidence) -> tuple[SampleName, SampleRecord]:
    """The hold-out; failing that the out-of-time sample; failing that, development."""
    source, _ = evidence.honest_gini
    name: SampleName = "development" if source == "out_of_fold" else source
    return name, evidence.samples[name]


def curves(evidence: Evidence) -> dict[str, Curve]:
    """An absent sample has an empty curve, so that the others keep their pens."""
    samples = evidence.samples
    return {label: samples[name].curve if name in samples else Curve() for name, label in SAMPLE_LABELS.items()}


def in_sample(name: GiniSource) -> str:
    return "out of fold" if name == "out_of_fold" else f"in the {SAMPLE_LABELS[name].lower()} sample"


def refit_note(evidence: Evidence) -> str:
    if not evidence.refit:
        return ""
    return "Figures by sample are those of the first fit, made before the card that runs was refitted on all samples."


def rate_notes(stated: Definitions, immature: float) -> list[str]:
    """What a stated bad rate and censoring do to every bad rate."""
    notes = []
    if stated.reweighted:
        notes.append(
            f"Goods and bads are counted as in the data. In rates and shares each good counts {stated.good_weight:.3g}"
            " times, to match the stated bad rate."
        )
    if immature or stated.entry:
        notes.append("Bad rates are Kaplan–Meier estimates, which count an account for as long as it was watched.")
    return notes


def bad_rate_note(evidence: Evidence) -> str:
    """Where a bad rate is not simply the bads over the goods and bads beside it."""
    stated, sample = evidence.definitions, evidence.samples["development"]
    if evidence.format == 1:
        return ""
    notes = rate_notes(stated, sample.immature)
    treatment = model_type(evidence.model.type).indeterminates or stated.indeterminates
    if sample.indeterminates and treatment != "drop":
        counted = "bad" if treatment == "bad" else "not bad"
        notes.append(
            f"A sample’s bad rate here leaves indeterminates out; elsewhere they count as {counted}, as in the PD."
        )
    return " ".join(notes)
