"""One table of a draft: the keys that its section will have, each with the reason for it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from scorec.data.read import Data, Dataset
from scorec.errors import Problem
from scorec.jobs.init.queries import DraftQuery

KeyPath = tuple[str, ...]


@dataclass(frozen=True)
class Remark:
    """The comment beside a key."""

    text: str
    is_query: bool = False

    def __str__(self) -> str:
        return f"CHECK: {self.text}" if self.is_query else self.text


@dataclass(frozen=True)
class DraftTable:
    """The applications, a table that is joined to them, or the monthly one."""

    data: Data
    dataset: Dataset  # as these keys read it
    keys: Mapping[str, Any]  # all but `source`
    remarks: Mapping[KeyPath, Remark]
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the letter codes in columns of numbers
    warnings: tuple[Problem, ...] = ()

    @property
    def name(self) -> str:
        return self.dataset.source.name

    def with_key(self, key: str, value: object, remark: Remark | None = None) -> "DraftTable":
        remarks = {**self.remarks, (key,): remark} if remark else self.remarks
        return replace(self, keys={**self.keys, key: value}, remarks=remarks)

    def with_type(self, name: str, type: str, remark: Remark) -> "DraftTable":
        typed = self.with_key("types", {**self.keys.get("types", {}), name: type})
        return replace(typed, remarks={**self.remarks, ("types", name): remark})

    def queries(self) -> Iterator[DraftQuery]:
        for path, remark in self.remarks.items():
            if remark.is_query:
                yield DraftQuery(f"{path[-1]} of {self.name}", remark.text)
