"""What a count table's PDs come to, on the accounts that its bad rate is of."""

from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import Outcome


def predicted(counts: CountTable) -> float | None:
    """The mean PD."""
    return counts.where(counts.is_account).mean("pd")


def brier(counts: CountTable) -> float | None:
    """The mean squared difference of PD and outcome."""
    if "pd" not in counts:
        return None
    counts = counts.where(counts.is_account & ~counts.has(Outcome.IMMATURE))
    return counts.with_columns(error=(counts["pd"] - counts.defaulted) ** 2).mean("error")
