"""The calculator's steps from fields to outputs. They follow card/score.py."""

from collections.abc import Mapping
from dataclasses import dataclass

from scorec.backends.excel import texts
from scorec.backends.excel.expressions import ExcelPrinter, floor, numeral, position_in
from scorec.backends.excel.scorecard import BinAddresses, bin_label
from scorec.backends.excel.sheet import Formula
from scorec.backends.excel.workings import Workings
from scorec.backends.trees import DECLINED_BY_RULE, policy_trees
from scorec.card.card import REASON_FIELDS, Scorecard
from scorec.card.characteristic import Characteristic, Line
from scorec.card.classing import CategoryClassing, Classing, NumberClassing
from scorec.card.score import score
from scorec.card.watches import CategoryWatch, MissingWatch, Watch, gives, texts_of, watches
from scorec.expr.columns import Table
from scorec.expr.evaluate import with_derived
from scorec.expr.tree import Field, Output, Value


@dataclass(frozen=True)
class OutputCell:
    """An output field's step, and its value in the example."""

    cell: str | None
    value: Value
    bin: Formula | None = None


class WorkingsWriter:
    """Writes the Workings of one card. `inputs` has the step that reads each input."""

    def __init__(self, card: Scorecard, workings: Workings, example: Table, inputs: Mapping[str, str]) -> None:
        self._card, self._workings = card, workings
        self._table = with_derived(example, card.derived_trees)
        self._expected = score(card, example)
        self._printer = ExcelPrinter(workings, self._table)
        self._printer.cells |= {Field(each.name, each.type): inputs[each.name] for each in card.inputs}
        self._classes: dict[Classing, str] = {}

    def write(self, scorecard: Mapping[str, BinAddresses]) -> dict[str, OutputCell]:
        card, printer = self._card, self._printer
        for each, tree in zip(card.derived, card.derived_trees.values(), strict=True):
            printer.define(Field(each.name, each.type), tree, each.expression)
        bins = {each.name: self._bin(each) for each in card.characteristics}
        cells = self._scores(bins, scorecard, second=False)
        if card.has_score2:
            cells["score2"] = self._scores(bins, scorecard, second=True)["score2"]
        if card.probability:
            formulas = card.probability.formulas()
            computed = {name: printer.define(Output(name), formula) for name, formula in formulas.items()}
            cells |= {name: computed[name] for name in card.probability.fields}
        if card.on_warning:  # the decision reads them, so they come before it
            cells["warnings"] = self._warnings()
            printer.supply("warnings", cells["warnings"], self._expected["warnings"])
        cells |= {name: printer.define(Output(name, tree.type), tree) for name, tree in policy_trees(card).items()}
        cells |= self._reasons(cells)
        if not card.on_warning:
            cells["warnings"] = self._warnings()
        labels = {
            f"points_{each.name}": Formula(
                f"INDEX({scorecard[each.name].labels},Workings!{bins[each.name]})",
                bin_label(card, each, each.assign(self._table)[0]),
            )
            for each in card.characteristics
        }
        return {name: OutputCell(cells.get(name), self._value(name), labels.get(name)) for name in card.output_fields}

    def _value(self, output: str) -> Value:
        return self._expected[output].to_list()[0]

    def _field(self, name: str) -> str:
        return self._printer.cells[Field(name, self._card.types[name])]

    def _class(self, classing: Classing) -> str:
        """The position of the field's class, from 0."""
        if classing not in self._classes:
            value = self._field(classing.field)
            found = self._interval(classing) if isinstance(classing, NumberClassing) else self._category(classing)
            position = int(classing.classify(self._table[classing.field])[0])
            formula = Formula(f"IF(LEN({value})=0,{classing.missing_class},{found})", position)
            self._classes[classing] = self._workings.step(f"{classing.field}: class", formula)
        return self._classes[classing]

    def _interval(self, classing: NumberClassing) -> str:
        """FREQUENCY counts the cuts that the value has passed. Unlike `>=`, it does not round to 15 digits."""
        value = self._field(classing.field)
        ordinary = "0"
        if classing.cuts:
            cuts = self._workings.listing(f"{classing.field}: cut points", classing.cuts)
            left = classing.closed == "left"
            ordinary = f"INDEX(FREQUENCY({cuts},{value}),1)" if left else f"MATCH(1,FREQUENCY({value},{cuts}),0)-1"
        if not classing.special:
            return ordinary
        codes = self._workings.listing(f"{classing.field}: special codes", classing.special_numbers)
        return f"IFERROR({len(classing.cuts)}+{position_in(value, codes)},{ordinary})"

    def _category(self, classing: CategoryClassing) -> str:
        value = self._field(classing.field)
        listed = classing.listed
        other = classing.other_class
        if not listed:
            return str(other)
        categories = self._workings.listing(f"{classing.field}: categories", list(listed))
        classes = self._workings.listing(f"{classing.field}: their classes", list(listed.values()))
        type = self._card.types[classing.field]
        if type == "number":
            return f"IFERROR(INDEX({classes},{position_in(value, categories)}),{other})"
        found = f"EXACT({value},{categories})" if type == "text" else f"({value}={categories})"
        return f"{other}-SUMPRODUCT({found}*({other}-{classes}))"

    def _bin(self, characteristic: Characteristic) -> str:
        """The row among the characteristic's on the Scorecard, from 1."""
        first, *others = characteristic.classings
        cell = self._class(first)
        for classing in others:
            cell = f"({cell}*{classing.size}+{self._class(classing)})"
        rows = [position + 1 for position in characteristic.bin_of_cell]
        text = f"{cell}+1"
        if rows != list(range(1, len(rows) + 1)):
            text = f"INDEX({self._workings.listing(f'{characteristic.name}: row of each class', rows)},{text})"
        row = int(characteristic.assign(self._table)[0]) + 1
        return self._workings.step(f"{characteristic.name}: row of the Scorecard", Formula(text, row))

    def _scores(
        self, bins: Mapping[str, str], scorecard: Mapping[str, BinAddresses], *, second: bool
    ) -> dict[str, str]:
        """Each characteristic's points, in one run of steps, and then their sum."""
        card = self._card
        total = "score2" if second else "score"
        prefix = "points2_" if second else "points_"
        cells = {}
        for each in card.characteristics:
            rows, bin = scorecard[each.name], bins[each.name]
            text = f"INDEX({rows.points2 if second else rows.points},{bin})"
            if line := each.line:
                rise = _rise(line, line.slope2 if second else line.slope, self._field(each.fields[0]))
                text = self._rounded(f"{text}+IF({bin}=1,{rise}/{card.unit},0)")
            points = card.printed(int(each.points(self._table, each.assign(self._table), second=second)[0]))
            cells[prefix + each.name] = self._workings.step(prefix + each.name, Formula(text, points))
        addresses = list(cells.values())
        base = "" if second or not card.base_points else f"{numeral(card.printed(card.base_points))}+"
        formula = Formula(self._rounded(f"{base}SUM({addresses[0]}:{addresses[-1]})"), self._value(total))
        cells[total] = self._workings.step(total, formula)
        self._printer.supply(total, cells[total], self._expected[total])
        return cells

    def _rounded(self, points: str) -> str:
        """Sums of tenths and hundredths pick up rounding errors."""
        return f"ROUND({points},{self._card.decimals})" if self._card.decimals else points

    def _shortfalls(self, cells: Mapping[str, str]) -> str:
        """Each reason's shortfall with its order folded in, so that the largest is one reason, ties or not."""
        card = self._card
        groups = self._card.reason_groups
        first = self._workings.step_address()
        for position, (reason, members) in enumerate(groups.items()):
            baseline = sum(each.baseline for each in members)
            points = "+".join(cells[f"points_{each.name}"] for each in members)
            example = sum(int(each.points(self._table, each.assign(self._table))[0]) for each in members)
            text = f"({numeral(baseline)}-ROUND(({points})*{card.unit},0))*{len(groups)}-{position}"
            formula = Formula(text, (baseline - example) * len(groups) - position)
            self._workings.step(f"{reason}: rank", formula, definition="Its shortfall, scaled so that ties are settled")
        return f"{first}:{self._workings.step_address(-1)}"

    def _reasons(self, cells: Mapping[str, str]) -> dict[str, str]:
        card, reasons = self._card, {}
        if not card.reasons:
            return {}
        ranks = self._shortfalls(cells)
        names = self._workings.listing("reasons", [reason.strip(" ") for reason in card.reason_groups])
        declined = self._printer.define(Output("declined by a rule", "boolean"), DECLINED_BY_RULE)
        for place, name in enumerate(REASON_FIELDS[: card.reasons], start=1):
            largest = f"LARGE({ranks},{place}-IF({declined},1,0))"
            text = f'IFERROR(IF({largest}>0,INDEX({names},MATCH({largest},{ranks},0)),""),"")'
            text = f"IF({declined},{cells['rule']},{text})" if place == 1 else text
            reasons[name] = self._workings.step(name, Formula(text, self._value(name)), "text")
        return reasons

    def _warnings(self) -> str:
        """Each step adds to the one before, with a separator in front that the last step drops."""
        so_far, example = '""', ""
        given = str(self._value("warnings"))
        for watch in watches(self._card):
            example += "".join(f"; {each}" for each in texts_of(watch) if gives(given, each))
            formula = Formula(f"{so_far}&{self._warning(watch)}", example)
            so_far = self._workings.step(f"warnings up to {watch.name}", formula, "text")
        return self._workings.step("warnings", Formula(f"MID({so_far},3,32767)", self._value("warnings")), "text")

    def _warning(self, watch: Watch) -> str:
        if isinstance(watch, MissingWatch):
            tests = [f"LEN({self._field(watch.field)})=0", *(f"LEN({self._field(name)})>0" for name in watch.unless)]
            return f'IF(AND({",".join(tests)}),"; "&{self._workings.text(watch.text)},"")'
        name = f'"; "&{self._workings.text(watch.name)}&'
        if watch.unlisted:
            unlisted = self._workings.text(f": {watch.unlisted}")
            warning = name + (self._if_wrong_case(watch, "", unlisted) if watch.variants else unlisted)
        else:
            warning = self._if_wrong_case(watch, name, '""')
        return f'IF({self._class(watch.classing)}={watch.classing.other_class},{warning},"")'

    def _if_wrong_case(self, watch: CategoryWatch, prefix: str, otherwise: str) -> str:
        value = self._field(watch.field)
        listing = self._workings.listing(f"{watch.field}: categories in lower case", watch.variants)
        wrong_case = f"AND({texts.is_among(f'LOWER({value})', listing)},{texts.is_ascii(value)})"
        return f"IF({wrong_case},{prefix}{self._workings.text(f': {watch.wrong_case}')},{otherwise})"


def _rise(line: Line, slope: float, value: str) -> str:
    low, high = numeral(line.low), numeral(line.high)
    return floor(f"{numeral(slope)}*(MEDIAN({low},{value},{high})-{low})+0.5")
