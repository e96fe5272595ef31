"""The Calculator: one applicant's raw inputs on the left, and every output field on the right."""

from collections.abc import Iterable, Mapping

from scorec.backends.excel import texts
from scorec.backends.excel.scorecard import BinAddresses
from scorec.backends.excel.sheet import Formula, Sheet, points_format
from scorec.backends.excel.steps import OutputCell, WorkingsWriter
from scorec.backends.excel.workings import DATE_FORMATS, Workings
from scorec.card.card import Input, Scorecard
from scorec.card.classing import NumberClassing
from scorec.expr.columns import FALSE_TEXTS, MISSING_MARKERS, TRUE_TEXTS, Column, Table
from scorec.expr.letter_codes import stand_ins
from scorec.expr.tree import Value

_NAME, _ENTRY, _PROBLEM, _OUTPUT, _RESULT, _BIN = range(6)  # columns

_EXPECTED = {"number": "a number", "boolean": "TRUE or FALSE", "date": "a date", "timestamp": "a date and time"}
_FIRST_SAFE_DAY = 61  # 1 March 1900. Excel counts a leap day before it that never was


def calculator_widths(card: Scorecard) -> list[int]:
    def fitting(texts: Iterable[str]) -> int:
        return min(max([16, *map(len, texts)]) + 2, 70)

    results = fitting([*card.reason_groups, *(rule.name for rule in card.rules)])
    return [fitting(map(_label, card.inputs)), 22, 20, fitting(card.output_fields), results, 44]


def write_calculator(sheet: Sheet, card: Scorecard, workings: Workings, scorecard: Mapping[str, BinAddresses]) -> None:
    """Also writes the steps that its formulas need into `workings`."""
    sheet.opening(
        f"Calculator: {card.name}",
        "Type one applicant's values over the example in the yellow cells. Leave a cell empty for a missing value.",
        "Letter case counts in text. There is no result while an input cannot be read.",
    )
    sheet.worksheet.set_landscape()
    for column, title in enumerate(("Input", "Value", None, "Output", "Result", "Bin")):
        sheet.put(sheet.next_row, column, title, "header" if title else "")
    top = sheet.next_row + 1
    example = Table.of({each.name: Column.of(each.type, [_example(card, each)]) for each in card.inputs}, 1)
    inputs = {
        each.name: _write_input(sheet, row, each, example[each.name].to_list()[0], workings)
        for row, each in enumerate(card.inputs, start=top)
    }
    problems = sheet.address(_PROBLEM, top, top + len(card.inputs))
    readable = workings.step("every input is readable", Formula(f"SUMPRODUCT(LEN({problems}))=0", True), "boolean")
    results = WorkingsWriter(card, workings, example, inputs).write(scorecard)
    order = sorted(results, key=lambda name: (name in card.last_fields, results[name].bin is not None))
    for row, name in enumerate(order, start=top):
        _write_result(sheet, row, card, name, results[name], f"Workings!{readable}")


def _label(input: Input) -> str:
    return f"{input.name} ({input.unit})" if input.unit else input.name


def _example(card: Scorecard, input: Input) -> Value:
    """A value from an ordinary bin, if the input is binned as it is. Otherwise there is nothing to go by."""
    for characteristic in card.characteristics:
        for classing in (each for each in characteristic.classings if each.field == input.name):
            if not isinstance(classing, NumberClassing):
                return classing.groups[len(classing.groups) // 2][0] if classing.groups else None
            if classing.cuts:
                return classing.cuts[len(classing.cuts) // 2]
            if characteristic.line:
                return characteristic.line.high
    return None


def _write_input(sheet: Sheet, row: int, input: Input, example: Value, workings: Workings) -> str:
    """The entry cell, a check beside it, and the step that reads it."""
    entry = sheet.address(_ENTRY, row)
    sheet.put(row, _NAME, _label(input))
    sheet.put(row, _ENTRY, example, "input left", "@" if input.type == "text" else DATE_FORMATS.get(input.type))
    expected = _EXPECTED.get(input.type, "text") + (", or a letter code" if input.codes else "")
    prompt = {"validate": "any", "input_message": f"Enter {expected}."}
    sheet.worksheet.data_validation(row, _ENTRY, row, _ENTRY, prompt)
    reading = f'IFERROR({_reading(input, entry, workings)},"")'
    cell = workings.step(input.name, Formula(reading, example), input.type, "The input, as read")
    if input.type != "text":
        markers = [marker.strip(" ").upper() for marker in (*MISSING_MARKERS, *input.missing)]
        word = f'IFERROR(UPPER(TRIM({entry})),"")'
        is_missing = texts.is_among(word, workings.listing("texts for a missing value", list(filter(None, markers))))
        check = f'IF(OR(LEN(Workings!{cell})>0,LEN({word})=0,{is_missing}),"","not {_EXPECTED[input.type]}")'
        sheet.put(row, _PROBLEM, Formula(check, None), "problem indent")
    return cell


def _reading(input: Input, entry: str, workings: Workings) -> str:
    if input.type == "text":
        return texts.trimmed(entry)
    if input.type == "number":
        coded = '""'
        if input.codes:
            codes = workings.listing(f"{input.name}: letter codes", list(stand_ins(input.codes)))
            numbers = workings.listing(f"{input.name}: their stand-ins", list(stand_ins(input.codes).values()))
            word = f"UPPER({texts.trimmed(entry)})"
            coded = f'IF({texts.is_among(word, codes)},SUMPRODUCT(EXACT({word},{codes})*{numbers}),"")'
        return f"IF(ISNUMBER({entry}),{entry},{coded})"
    if input.type == "boolean":
        true, false = (
            texts.is_among(f"UPPER(TRIM({entry}))", workings.listing(f"texts for {spellings[0]}", spellings))
            for spellings in (TRUE_TEXTS, FALSE_TEXTS)
        )
        return f'IF(ISLOGICAL({entry}),{entry},IF({true},TRUE,IF({false},FALSE,"")))'
    value = f"INT({entry})" if input.type == "date" else entry
    return f'IF(AND(ISNUMBER({entry}),{entry}>={_FIRST_SAFE_DAY}),{value},"")'


def _write_result(sheet: Sheet, row: int, card: Scorecard, name: str, result: OutputCell, readable: str) -> None:
    style = "total" if name in ("score", "decision") else ""
    number_format = points_format(card.decimals) if card.output_fields[name] == "points" else None
    if card.probability and name in card.probability.fields:
        number_format = "0.00%"
    sheet.put(row, _OUTPUT, name, style)
    shown = Formula(f'IF({readable},Workings!{result.cell},"")', result.value) if result.cell else None
    sheet.put(row, _RESULT, shown, f"{style} left", number_format)
    if result.bin:
        sheet.put(row, _BIN, Formula(f'IF({readable},{result.bin.text},"")', result.bin.result), "left")
