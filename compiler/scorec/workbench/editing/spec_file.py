"""The spec on disk, which an editor may change while the workbench is open."""

import codecs
import os
import shutil
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

from scorec.errors import ScorecError
from scorec.spec.load import read_spec_text
from scorec.support.folder import replacing
from scorec.workbench.editing.patch import Content, content_of

_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_ABSENT = object()


@dataclass(frozen=True)
class SpecFile:
    """What the file held when it was last read or saved."""

    path: Path
    text: str

    @staticmethod
    def read(path: Path) -> "SpecFile":
        return SpecFile(path, read_spec_text(path))

    @cached_property
    def content(self) -> Content:
        return content_of(self.text)

    def saved(self, text: str) -> "SpecFile":
        """Replaces the file in one step, in its own encoding; but not if it has changed."""
        target = self.path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise ScorecError(f"{self.path.name} is read-only, so nothing was saved")
        with replacing(target) as temporary:
            start = target.read_bytes()[:3]
            mark = next((mark for mark in _MARKS if start.startswith(mark)), b"")
            _write_like(target, temporary, mark + text.encode(_MARKS.get(mark, "utf-8")))
            if read_spec_text(target) != self.text:
                raise ScorecError(f"{self.path.name} has changed on disk, so nothing was saved", hint="save again")
        return SpecFile(self.path, text)

    def set_aside(self, text: str) -> Path:
        """Writes work that could not be saved to a new file beside the spec."""
        names = (f"{self.path.stem}.unsaved{number if number > 1 else ''}{self.path.suffix}" for number in count(1))
        path = next(each for each in map(self.path.with_name, names) if not each.exists())
        with replacing(path) as temporary:
            _write_like(self.path, temporary, text.encode())
        return path


def _write_like(spec: Path, path: Path, content: bytes) -> None:
    """A spec that holds a password may be private."""
    path.touch(0o600)
    path.write_bytes(content)
    if spec.exists():
        shutil.copymode(spec, path)


def merged_content(base: Content, ours: Content, theirs: Content) -> tuple[Content, list[str]]:
    """Both sides' changes to `base`; and the keys that both changed, which have `theirs`.

    A characteristic counts as one key, since its options only make sense together.
    """
    merged, conflicts = _merged(base, ours, theirs)
    for section in list(conflicts):
        sides = [each.get(section) or {} for each in (base, ours, theirs)]
        if all(isinstance(each, dict) for each in sides):
            merged[section], inner = _merged(*sides)
            conflicts.remove(section)
            conflicts += (f"{section}.{key}" for key in inner)
    return merged, conflicts


def _merged(base: Content, ours: Content, theirs: Content) -> tuple[Content, list[str]]:
    merged, conflicts = {}, []
    for key in {**theirs, **ours}:
        old, our, their = (each.get(key, _ABSENT) for each in (base, ours, theirs))
        if old != our != their != old:
            conflicts.append(key)
        if (value := our if their == old else their) is not _ABSENT:
            merged[key] = value
    return merged, conflicts
