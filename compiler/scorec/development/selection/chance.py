"""How much of a characteristic's evidence chance would supply, and how strictly a sample can afford to ask."""

import numpy as np
from scipy.special import chdtrc

from scorec.card.classing import CategoryClassing
from scorec.development.classing.candidate import Candidate
from scorec.development.classing.layout import is_hand_set
from scorec.development.estimation.likelihood import Likelihood
from scorec.stats.association import pearson_statistic

# Classing finds a pattern in pure noise too. In simulations, each cut that it chose added about this to chi-squared.
_FREEDOM_OF_A_CUT = 3

# Rows of the rarer class. Up to the first number a test would miss most real characteristics, and shrinking a doubtful
# one loses less than dropping it. From the second, tests have their usual levels.
SMALL, AMPLE = 200, 600


def level_for(likelihood: Likelihood, small: float, ample: float) -> float:
    """A limit that moves by equal ratios from its value for a small sample to that for an ample one."""
    progress = float(np.clip((likelihood.class_weights.min() - SMALL) / (AMPLE - SMALL), 0, 1))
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


def chance_p_value(candidate: Candidate, effective_scale: float) -> float:
    """Of Pearson's test that all bins have one bad rate, allowing for the search that found them."""
    statistic = effective_scale * pearson_statistic(np.column_stack([candidate.counts.goods, candidate.counts.bads]))
    return float(chdtrc(chance_freedom(candidate, searched=not is_hand_set(candidate.plan)), statistic))
