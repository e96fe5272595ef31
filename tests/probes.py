"""Probes that are made once for each card, since the same cards are tried on every back end and engine."""

from scorec.proof.probes import make_probes

_MADE = {}


def probes_of(card):
    key = repr(card)
    if key not in _MADE:
        _MADE[key] = make_probes(card)
    return _MADE[key]
