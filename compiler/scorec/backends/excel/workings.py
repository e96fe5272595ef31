"""The two sheets behind the calculator: its steps, and the constants that they look up."""

from collections.abc import Sequence

from scorec.backends.excel.sheet import Formula, Heading, Sheet
from scorec.expr.tree import Type, Value

DATE_FORMATS: dict[Type, str] = {"date": "yyyy-mm-dd", "timestamp": "yyyy-mm-dd hh:mm:ss"}

_STEPS = (Heading("Step"), Heading("Value"), Heading("Definition"))
_LISTS = (Heading("List"), Heading("Value"))


class Workings:
    """Users' texts never stand in a formula. They are cells of Lists, to which formulas refer."""

    def __init__(self, steps: Sheet, lists: Sheet) -> None:
        self.steps, self._lists = steps, lists
        self._known: dict[str, str] = {}
        steps.opening("Workings", "The Calculator's steps, in order. An empty value is a missing one.")
        steps.header(_STEPS, freeze=True)
        lists.opening("Lists", "The cut points, codes, categories and texts that the Workings look up.")
        lists.header(_LISTS, freeze=True)

    def step(self, name: str, formula: Formula, type: Type = "number", definition: str | None = None) -> str:
        """Adds a step, and returns the address that other steps use for it."""
        row = self.steps.row(_STEPS, [name, None, definition])
        self.steps.put(row, 1, formula, "left", DATE_FORMATS.get(type))
        return self.step_address(-1)

    def step_address(self, ahead: int = 0) -> str:
        """The address of the next step, or with -1 of the last."""
        return f"B{self.steps.next_row + ahead + 1}"

    def listing(self, name: str, values: Sequence[Value]) -> str:
        """The address of these constants, which are written once."""
        key = repr(list(values))
        if key not in self._known:
            first = self._lists.next_row
            for position, value in enumerate(values):
                self._lists.row(_LISTS, [None if position else name, value], "" if position else "first")
            self._known[key] = self._lists.address(1, first, first + len(values) - 1 if len(values) > 1 else None)
        return self._known[key]

    def text(self, text: str) -> str:
        return self.listing("text", [text]) if text else '""'
