"""What the table must hold for the SQL to read it, as the SQL's header, the pack and `verify` say it."""

from scorec.card.card import Input, Scorecard
from scorec.errors import Problem, ScorecError
from scorec.support.hints import setting

AS_SPELT = "text, spelt as the card lists it"  # for a code that a typed column has lost the spelling of

_BY_TYPE = {
    "number": "a number; as text, with a decimal point and no separators or symbols",
    "text": "text, or numbers used as codes",
    "boolean": "true or false, or 1 or 0; as text, also Y or N, yes or no, T or F",
    "date": "a date; as text, 2025-07-01",
    "timestamp": "a timestamp; as text, 2025-07-01 14:30:00",
}
_DATE_NUMBERS = {
    "yyyymmdd": "a date as the number yyyymmdd, such as 20250701",
    "yyyymm": "a month as the number yyyymm, such as 202507",
    "sas_days": "a date as SAS's count of days: 23923 is 2025-07-01",
    "excel_days": "a date as Excel's count of days: 45839 is 2025-07-01",
}
_PERCENTAGES = {
    "number": "a number in percent, with no sign: 12.5% is 12.5",
    "fraction": "a fraction, with no percent sign: 12.5% is 0.125",
}


def must_hold(card: Scorecard, input: Input) -> str:
    """What the input's column must hold, with its unit."""
    if form := card.outputs.date_number(input.name):
        return _DATE_NUMBERS[form]
    held = _PERCENTAGES[input.percent] if input.percent else _BY_TYPE[input.type]
    return f"{held}; or one of the codes {', '.join(input.codes)}" if input.codes else held


def check_stored_as(card: Scorecard) -> None:
    """Refuses `stored_as` for a field of the card that is no date input."""
    derived = {each.name for each in card.derived}
    problems = []
    for name in filter(card.types.__contains__, card.outputs.stored_as):
        key = ("outputs", "stored_as", name)
        if name in derived:
            hint = "name the columns that it is derived from"
            problems.append(Problem(f'"{name}" is a derived field, which no table stores', hint, key, on_key=True))
        elif card.types[name] not in ("date", "timestamp"):
            hint = f"if it is a date, set {setting('data.types', {name: 'date'})}; if not, remove it here"
            message = f'`stored_as` is for dates, and "{name}" is read as {card.types[name]}'
            problems.append(Problem(message, hint, key, on_key=True))
    if problems:
        raise ScorecError(*problems)
