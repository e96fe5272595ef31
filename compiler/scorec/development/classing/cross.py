"""The cells of a combination, and short descriptions of sets of them."""

from collections.abc import Sequence

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing, Classing

ANY = "any"  # every class of a field, in labels and in `merge`

Block = tuple[tuple[int, ...], ...]  # some classes of each field; it holds every cell that they form


def cell_blocks(classings: Sequence[Classing], cells: Sequence[int]) -> list[Block]:
    """A few blocks that together hold exactly these cells."""
    classes = np.unravel_index(sorted(cells), [classing.size for classing in classings])
    return _blocks(list(zip(*(each.tolist() for each in classes), strict=True)))


def labelled(characteristic: Characteristic) -> Characteristic:
    """With labels such as `own & (north | south); rent & any`."""
    classings = characteristic.classings
    names = [classing.labels for classing in classings]

    def label(cells: Sequence[int]) -> str:
        return "; ".join(" & ".join(map(_words, classings, names, block)) for block in cell_blocks(classings, cells))

    bins = (
        bin.model_copy(update={"label": label(bin.cells), "cells": tuple(sorted(bin.cells))})
        for bin in characteristic.bins
    )
    return characteristic.model_copy(update={"bins": tuple(bins)})


def _words(classing: Classing, names: Sequence[str], classes: tuple[int, ...]) -> str:
    if len(classes) == classing.size:
        return ANY
    groups = classing.groups if isinstance(classing, CategoryClassing) else ()
    several = len(classes) > 1 or (classes[0] < len(groups) and len(groups[classes[0]]) > 1)
    text = " | ".join(f'"{ANY}"' if names[each] == ANY else names[each] for each in classes)
    return f"({text})" if several else text


def _blocks(cells: Sequence[tuple[int, ...]]) -> list[Block]:
    """Classes of the first field share a block wherever the other fields' part of it is the same."""
    if not cells[0]:
        return [()]
    rests: dict[int, list[tuple[int, ...]]] = {}
    for cell in cells:
        rests.setdefault(cell[0], []).append(cell[1:])
    firsts: dict[Block, list[int]] = {}
    for first, rest in rests.items():
        for block in _blocks(rest):
            firsts.setdefault(block, []).append(first)
    return [(tuple(classes), *block) for block, classes in firsts.items()]
