"""The samples' names, and the one that headline figures come from."""

from scorec.records.evidence import Evidence
from scorec.records.performance import Curve, SampleName, SampleRecord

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
    order: tuple[SampleName, ...] = ("holdout", "out_of_time")
    usable = [name for name in order if name in evidence.samples and evidence.samples[name].gini is not None]
    name: SampleName = usable[0] if usable else "development"
    return name, evidence.samples[name]


def curves(evidence: Evidence) -> dict[str, Curve]:
    """An absent sample has an empty curve, so that the others keep their pens."""
    samples = evidence.samples
    return {label: samples[name].curve if name in samples else Curve() for name, label in SAMPLE_LABELS.items()}


def in_sample(name: SampleName) -> str:
    return f"in the {SAMPLE_LABELS[name].lower()} sample"


def refit_note(evidence: Evidence) -> str:
    if not evidence.refit:
        return ""
    return "Figures by sample are those of the first fit, made before the card that runs was refitted on all samples."
