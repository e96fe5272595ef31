import pytest
from hypothesis import given, settings
from pydantic import BaseModel

from scorec.card.card import Input
from scorec.card.characteristic import Line
from scorec.card.policy import Band, Cutoff, Rule
from scorec.reports.diff.cards import card_changes
from tests.cards import CARDS, LOGIT, category, loans, number, scored
from tests.strategies import cards

LOANS = loans()


def changes(**update):
    return card_changes(LOANS, LOANS.model_copy(update=update))


def between(old, new):
    """The lines about a characteristic that replaces another."""
    both = (LOANS.model_copy(update={"characteristics": (each,)}) for each in (old, new))
    return [line.removeprefix('"x": ') for line in card_changes(*both)["Characteristics"]]


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_a_card_does_not_differ_from_itself(card):
    assert card_changes(card, card) == {}


def test_changed_points_are_given_by_bin():
    assert between(scored("x", number("x", (25,)), [10, 20, 5]), scored("x", number("x", (25,)), [10, 23, 1])) == [
        "points for [25, inf) changed from 20 to 23 (+3)",
        "points for missing changed from 5 to 1 (-4)",
    ]


def test_a_moved_cut_names_just_the_values_whose_points_change():
    old = scored("x", number("x", (25, 50)), [10, 20, 30, 5])
    new = scored("x", number("x", (30, 50), special=(-1,)), [10, 20, 30, 7, 5])
    assert between(old, new) == [
        "the cuts changed from 25, 50 to 30, 50",
        "the special codes changed from none to -1",
        "points for [25, 30) changed from 20 to 10 (-10)",
        "points for special -1 changed from 10 to 7 (-3)",
    ]


def test_a_category_is_followed_from_group_to_group():
    old = scored("x", category("x", ("own", "mortgage"), ("rent", "boat")), [40, 20, 9, 8])
    new = scored("x", category("x", ("own",), ("rent", "mortgage", "tent")), [40, 20, 9, 8])
    lines = between(old, new)
    assert lines[:2] == ['newly listed: "tent"', 'no longer listed: "boat"']
    assert [line for line in lines if line.startswith("points")] == [
        "points for mortgage changed from 40 to 20 (-20)",
        "points for tent changed from 8 to 20 (+12)",
        "points for boat changed from 20 to 8 (-12)",
    ]


def test_the_closed_side_and_merged_bins_are_reported_though_no_points_change():
    new = scored("x", number("x", (1,), closed="right"), [3, 4], merged=[[0, 2]])
    assert between(scored("x", number("x", (1,)), [3, 4, 3]), new) == [
        "a value on a cut now falls in the bin below it",
        'the merged bins changed from none to "(-inf, 1]; missing"',
    ]


def test_a_cross_is_compared_cell_by_cell():
    parts = [number("a", (1,)), category("b", ("N",))]
    assert between(scored("x", parts, [1] * 9), scored("x", parts, [1, 6, *[1] * 7])) == [
        "points for [1, inf) & N changed from 1 to 6 (+5)"
    ]


def test_bins_of_another_kind_are_listed_whole():
    linear = scored("x", number("x"), [0, 2], line=Line(low=6, high=60, slope=1))
    assert between(scored("x", number("x", (1,)), [3, 4, 5]), linear) == [
        "the bins and points were (-inf, 1): 3; [1, inf): 4; missing: 5",
        "the bins and points are now linear from 6 to 60: 0; missing: 2",
    ]


def test_points_are_compared_as_printed():
    tenths = CARDS["bare"].model_copy(
        update={"decimals": 1, "characteristics": (scored("x", number("x", (0,)), [10, 25, 30], baseline=20),)}
    )
    assert card_changes(CARDS["bare"], tenths) == {
        "Card": ["the decimals of points changed from 0 to 1"],
        "Characteristics": ['"x": points for [0, inf) changed from 2 to 2.5 (+0.5)'],
    }


def test_policy_changes_are_in_words():
    young, bankrupt, _ = LOANS.rules
    found = changes(
        inputs=(*LOANS.inputs, Input(name="channel", type="text")),
        rules=(
            bankrupt,
            young.model_copy(update={"when": "age < 21"}),
            Rule(name="Web", when="channel = 'web'", then="refer"),
        ),
        cutoffs=(Cutoff(accept=135),),
        bands=(Band(name="A", lowest=185), *LOANS.bands[1:]),
    )
    assert found == {
        "Inputs": ['"channel" added: a text column'],
        "Rules": [
            "\"Large debt\" removed: it was refer when debt >= 50000 AND housing <> 'own'",
            "\"Web\" added: refer when channel = 'web'",
            '"Under age": was age < 18; now age < 21',
            'the order changed from "Under age", "Bankrupt" to "Bankrupt", "Under age"',
        ],
        "Cut-offs": [
            '"default": the lowest score accepted changed from 130 to 135',
            '"default": the lowest score referred changed from 115 to none',
        ],
        "Bands": ['"A": the lowest score changed from 180 to 185'],
    }


def test_a_new_pd_map_is_shown_at_the_cutoff():
    flat = LOGIT.model_copy(update={"intercept": 0.0, "slope": 0.0})
    assert (
        changes(probability=flat)["Probability of default"][1] == "at a score of 130 the PD was 4.72%; it is now 50.00%"
    )


def variants(value, path=()):
    """The value with one number, text or flag changed, for each of them in turn."""
    if isinstance(value, BaseModel):
        for name in set(type(value).model_fields) - {"format", "cells"}:
            yield from (
                (at, value.model_copy(update={name: each}))
                for at, each in variants(getattr(value, name), (*path, name))
            )
    elif isinstance(value, tuple):
        for place, item in enumerate(value):
            yield from ((at, (*value[:place], each, *value[place + 1 :])) for at, each in variants(item, path))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from ((at, {**value, key: each}) for at, each in variants(item, path))
    elif isinstance(value, str):
        if path[-1] not in ("type", "link", "kind", "on", "closed"):
            yield path, value + "2"
    elif isinstance(value, bool):
        yield path, not value
    elif value is not None:
        yield path, value + 1 if isinstance(value, int) else value + 2**-20


@pytest.mark.parametrize("name", ["strategy", "linear", "generalised", "deployed"])
def test_every_single_change_is_described(name):
    card, vague = CARDS[name], set()
    for path, variant in variants(card):
        (first, *_), *_ = card_changes(card, variant).values()
        if first.startswith("only the wording"):
            vague.add(path[-1])
    assert vague == {"label"}


@settings(max_examples=20)
@given(cards(), cards())
def test_cards_with_different_fingerprints_give_at_least_one_line(old, new):
    lines = [line for section in card_changes(old, new).values() for line in section]
    assert bool(lines) == (old.fingerprint != new.fingerprint)
    assert all(line.isprintable() for line in lines)
