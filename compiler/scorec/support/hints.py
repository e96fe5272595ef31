"""Writes values as YAML, so that what a hint proposes can be pasted into a spec."""

import re
import sys
from collections.abc import Mapping, Sequence

_PLAIN = re.compile(r"([^\W\d]|\.\.?/)[\w./-]*( [\w./-]+)*")
_WORDS = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")


def yaml_text(text: str) -> str:
    """In quotes, unless every YAML reader takes it for this text without them."""
    return text if _PLAIN.fullmatch(text) and text.lower() not in _WORDS else _in_quotes(text)


def setting(key: str, value: str | int | Sequence[str] | Mapping[str, str]) -> str:
    """A key after its section, and its value: `data.types: {term: text}` is `types: {term: text}` under `data`."""
    if isinstance(value, Mapping):
        pairs = (f"{yaml_text(name)}: {yaml_text(each)}" for name, each in value.items())
        return f"{key}: {{{', '.join(pairs)}}}"
    if isinstance(value, str | int):
        return f"{key}: {yaml_text(value) if isinstance(value, str) else value}"
    return f"{key}: [{', '.join(map(_in_quotes, value))}]"


def _in_quotes(text: str) -> str:
    import yaml  # which `--help` has no time for

    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=sys.maxsize).rstrip("\n")
