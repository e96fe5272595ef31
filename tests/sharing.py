"""Lets tests share the results of stages that depend on nothing but their arguments.

`build`, `compile` and `verify` each keep their own, so that `verify` still holds a build to files that were made apart.
"""

import hashlib
from contextlib import contextmanager
from dataclasses import fields
from threading import Lock

import numpy as np
import pytest

from scorec.backends.registry import scoring_files
from scorec.development.classing.classify import class_candidate
from scorec.development.pipeline import develop
from scorec.evidence.gather import gather
from scorec.proof.artefacts import check_files
from scorec.proof.probes import make_probes
from tests.probes import probes_of


def remembered(function, key_of, most=40):
    """`key_of` takes the same arguments. Where it gives None, the function runs as ever."""
    kept, lock = {}, Lock()

    def call(*arguments, **options):
        if (key := key_of(*arguments, **options)) is None:
            return function(*arguments, **options)
        with lock:
            result = kept.pop(key, None)
        result = result or function(*arguments, **options)
        with lock:
            kept[key] = result  # last, as the most recently used
            if len(kept) > most:
                del kept[next(iter(kept))]
        return result

    return call


def _compiled_once():
    files = remembered(scoring_files, lambda card, probes: repr(card))
    return lambda card, probes: dict(files(card, probes))


def _files_and_rows(card, files, probes, rows):
    values = [rows[each.name].to_list() for each in card.inputs] if rows and rows.rows else None
    return repr(card), hash(frozenset(files.items())), repr(values)


@contextmanager
def each_card_compiled_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scorec.jobs.build.make_probes", remembered(make_probes, repr))
        patch.setattr("scorec.jobs.build.check_files", remembered(check_files, _files_and_rows))
        for module in ("jobs.compile", "jobs.load_build", "jobs.verify.job", "proof.folder"):
            patch.setattr(f"scorec.{module}.make_probes", probes_of)
        for module in ("jobs.build", "jobs.compile", "proof.folder"):
            patch.setattr(f"scorec.{module}.scoring_files", _compiled_once())
        yield


def _spec_and_files(text, source, *others):
    """Only a hash shows that the data is the same."""
    from_files = all(table.sha256 for table in source.tables) and not source.engine
    return repr((text, source, others)) if from_files else None


def _plan_and_rows(plan, sample):
    if sample.engine_counts:
        return None
    content = {each.name: getattr(sample, each.name) for each in fields(sample)}
    content["table"] = [(sample.table[name].values, list(sample.table[name].levels)) for name in plan.fields]
    with np.printoptions(override_repr=_digest):
        return repr((plan, _stated(plan), content))


def _stated(plan):
    """A default that is written out may mean something else than one that is not."""
    return sorted(plan.options.model_fields_set), [_stated(part) for part in plan.parts]


def _digest(array):
    content = repr(array.tolist()).encode() if array.dtype == object else array.tobytes()
    return f"{array.dtype} {hashlib.sha256(content).hexdigest()}"


SHARED_FITS = {
    "scorec.jobs.build.develop": remembered(
        develop, lambda inputs, progress, **options: _spec_and_files(inputs.document.text, inputs.source, options)
    ),
    "scorec.jobs.build.gather": remembered(
        gather, lambda development, shown: _spec_and_files(shown.spec, development.source, shown.logo)
    ),
}
classed_once = remembered(class_candidate, _plan_and_rows, most=200)
