"""`additive`: every characteristic's curve is fitted beside the others, and only then cut into bins.

`model.py` has the stages in order. `backfit.py` fits smooth curves (`curve.py`, under the prior of `prior.py`) over the
fine classes. `pruning.py` drops the weak ones, `steps.py` cuts the rest into bins, and `estimate.py` fits those bins.
"""
