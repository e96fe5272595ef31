"""Which candidates are real, how much of their evidence chance would supply, and how strictly a sample can ask."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from scorec.card.classing import CategoryClassing
from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.selection.shortlist import Shortlist
from scorec.errors import Problem
from scorec.stats.significance import share_of_real

# Classing finds a pattern in pure noise too. In simulations, each cut that it chose added about this to chi-squared.
_FREEDOM_OF_A_CUT = 3

# Rows of the rarer class. Up to the first number a test would miss most real characteristics, and shrinking a doubtful
# one loses less than dropping it. From the second, tests have their usual levels.
SMALL, AMPLE = 200, 600


def level_for(likelihood: Likelihood, small: float, ample: float) -> float:
    """A limit that moves by equal ratios from its value for a small sample to that for an ample one."""
    progress = float(np.clip((likelihood.on_known_outcomes.class_weights.min() - SMALL) / (AMPLE - SMALL), 0, 1))
    return float(small ** (1 - progress) * ample**progress)


def chance_freedom(candidate: Candidate, *, searched: bool = True) -> int:
    """The mean chi-squared that noise would reach with these bins, whether `searched` for or given."""
    characteristic, counts = candidate.characteristic, candidate.counts
    filled = [bin for bin, rows in zip(characteristic.bins, counts.goods + counts.bads, strict=True) if rows > 0]
    ordinary = [bin for bin in filled if bin.kind == "ordinary"]
    cuts = max(0, len(ordinary) - 1) * (_FREEDOM_OF_A_CUT if searched else 1)
    classing, *others = characteristic.classings
    if isinstance(classing, CategoryClassing) and not others:
        groups = [classing.groups[cell] for bin in ordinary for cell in bin.cells if cell < len(classing.groups)]
        cuts = min(cuts, max(0, sum(map(len, groups)) - 1))
    return max(1, cuts + len(filled) - len(ordinary))


@dataclass(frozen=True)
class RealCandidates:
    """Empirical Bayes: the candidates together show what share of them is real, and each is judged in that light."""

    share: float
    chances: Mapping[str, float]  # that each is real: 1 less its local false discovery rate
    least: float  # the chance that a candidate needs
    fallback: str | None = None  # the likeliest, where a small sample leaves all in doubt

    @staticmethod
    def of(shortlist: Shortlist, likelihood: Likelihood) -> "RealCandidates":
        usable = shortlist.usable
        share = share_of_real(np.array([each.log_bayes_factor for each in usable]))
        chances = {each.name: float(expit(each.log_bayes_factor + logit(share))) for each in usable}
        least = level_for(likelihood, small=0.6, ample=0.9)
        best = max((each.name for each in shortlist.candidates), key=lambda name: round(chances[name], 9), default=None)
        small = likelihood.on_known_outcomes.class_weights.min() < AMPLE
        in_doubt = best is not None and chances[best] < least and small and not shortlist.forced
        return RealCandidates(share, chances, least, best if in_doubt else None)

    def warn(self, shortlist: Shortlist) -> Shortlist:
        """The shortlist, with a warning if the card rests on the fallback."""
        if self.fallback is None:
            return shortlist
        message = (
            f'no candidate is probably real. The card takes the likeliest, "{self.fallback}", for which that '
            f"probability is {self.chances[self.fallback]:.0%}"
        )
        warning = Problem(message, "check `target`, or add rows or candidates", ("selection",))
        return replace(shortlist, warnings=(*shortlist.warnings, warning))

    def holds(self, name: str) -> bool:
        return self.chances[name] >= self.least or name == self.fallback
