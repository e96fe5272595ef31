"""Finds the secrets in a database's URL, so that no message or stored file shows them."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from urllib.parse import quote, quote_plus, unquote, unquote_plus

from scorec.errors import ScorecError

Span = tuple[int, int]

MASK = "***"
VARIABLE = re.compile(r"\$\{(\w+)\}")  # read from the environment, so no secret itself
# The second group is the password. It runs to the last @, since it may hold an @ or a /.
PASSWORD = re.compile(r"(://[^:/]*:)(.*)(@)", re.DOTALL)

URL_START = re.compile(r"\b(?:jdbc:[\w:]+|[a-z][\w+]+:(?=//))", re.IGNORECASE)
# The names that stand for a secret wherever they are, and those that do so as options of a URL.
PASSWORD_NAME = r"[\w.-]*(?:password\d?|passwd|pwd|passphrase)"
_OPTION_NAME = (
    rf"{PASSWORD_NAME}|(?:[\w.-]*[_.-])?(?:pass|sig|jwt|headers)|[\w.-]*(?:passcode|secret|token|signature|assertion"
    r"|authorization|credentials?(?:_info|_json)?|_?base64|(?<!ssl)(?<!ssl_)key)"
)

_DATABASE_SCHEME = re.compile(
    r"jdbc:|\w+\+\w|(?:postgres|mysql|mariadb|mssql|sqlserver|oracle|snowflake|redshift|bigquery|databricks|trino|presto"
    r"|awsathena|clickhouse|duckdb|sqlite|db2|ibm_db|teradata|hive|impala|vertica|hana|cockroach|mongodb|spark|sc:)",
    re.IGNORECASE,
)
# A URL that was cut short, or lacks its @: what follows the colon is no port.
_NO_PORT = re.compile(r"://[^:/@\[?;\s]+:(?!/|(?:\d+|\$\{\w+\})(?:$|[\s/?;,#)\"'.:]))([^@]+)$")
_ORACLE_JDBC = re.compile(r"jdbc:oracle:\w+:[^/@]+/(.*)@", re.IGNORECASE | re.DOTALL)
_HOST_AND_OPTIONS = re.compile(r"(?:sc|jdbc:[\w:]+)://[^:/@]*:\d+[/;?]", re.IGNORECASE)  # any @ is in an option
_MASKED = re.compile(r"\*\*\*[:;,.)\"']?")


def _sign(character: str) -> str:
    """Matches a character as it is, or percent-encoded once or more, as all of `odbc_connect` may be."""
    return f"(?:{re.escape(character)}|%(?:25)*{ord(character):02X})"


_EQUALS, _SEMICOLON, _OPEN, _CLOSE = map(_sign, "=;{}")
_SPACES = rf"(?:[\s+]|{_sign(' ')})*"
_NEXT_NAME = rf"{_SPACES}[a-z](?:[\w.+ -]|%20){{0,60}}{_EQUALS}"
# A value in ODBC's braces, where }} is a brace, or in quotes. Whatever it holds is no separator.
# An atomic group, since before Python 3.11.5 a possessive repeat of a group may end in the wrong place.
_ENCLOSED = re.compile(
    rf"""(?>{_OPEN}(?:{_CLOSE}{_CLOSE}|(?!{_CLOSE}).)*|"(?:""|\\.|[^"])*|'(?:''|\\.|[^'])*)""",
    re.IGNORECASE | re.DOTALL,
)


def _options(names: str) -> re.Pattern[str]:
    before = rf"^|[?&;,:=(\"']|{_SEMICOLON}|{_EQUALS}|\s"
    return re.compile(rf"(?=({before})(?:\+|%20){{0,9}}(?:{names}){_SPACES}({_EQUALS}){_SPACES}())", re.IGNORECASE)


_SECRET_OPTION, _PASSWORD_OPTION = _options(_OPTION_NAME), _options(PASSWORD_NAME)


def secret_spans(url: str) -> list[Span]:
    """Where the secrets are in a URL or a connection string, in order. In doubt, a secret runs on."""
    spans = list(_in_options(url))
    if not _HOST_AND_OPTIONS.match(url):
        if found := PASSWORD.search(url):
            spans.append(found.span(2))
        elif found := _ORACLE_JDBC.match(url) or _NO_PORT.search(url):
            spans.append(found.span(1))
    return merged((start, end) for start, end in spans if start < end and not VARIABLE.fullmatch(url[start:end]))


def without_password(url: str) -> str:
    """The URL as it may be printed or stored."""
    return masked(url, secret_spans(url))


def with_variables(url: str, name: str) -> tuple[str, list[str]]:
    """The URL with ${NAME} for its secret, ${NAME_2} for a second and so on; and those names."""
    spans = secret_spans(url)
    names = [f"{name}_{number}" if number > 1 else name for number, _ in zip(count(1), spans)]
    variables = (f"${{{each}}}" for each in names)
    return masked(url, spans, lambda: next(variables)), names


def secrets_in(url: str) -> list[str]:
    """Each spelling in which a driver's message might repeat a secret of this URL, the longest first."""
    expanded = VARIABLE.sub(lambda found: os.environ.get(found[1], ""), url)
    written = [expanded[start:end] for start, end in secret_spans(expanded)]
    # A variable's value may hold what would end a secret.
    marked = VARIABLE.sub(lambda found: f"\0{found[1]}\0", url)
    for start, end in secret_spans(marked):
        written.append(re.sub(r"\0(\w+)\0", lambda found: os.environ.get(found[1], ""), marked[start:end]))
    values = {form for each in written for form in (each, unquote(each), unquote_plus(each))}
    values |= {each[1:-1].replace("}}", "}") for each in values if each.startswith("{") and each.endswith("}")}
    values |= {each.rpartition("@")[2] for each in values}  # which a parser takes for the host
    forms = {form for value in values for form in (value, quote(value, safe=""), quote_plus(value))}
    return sorted(filter(None, forms), key=lambda form: (-len(form), form))


def spans_in_prose(text: str, *, any_scheme: bool = False) -> list[Span]:
    """The secrets of the database URLs and connection strings among other words."""
    spans: list[Span] = []
    for found in URL_START.finditer(text):
        start = found.start()
        if not (any_scheme or _DATABASE_SCHEME.match(text, start)):
            continue
        end = start + len(text[start : start + 20_000].split(maxsplit=1)[0])
        line = text[start:].partition("\n")[0]
        if _NO_PORT.search(text[start:end]) and "@" in line:  # a password with spaces
            end = start + line.rindex("@") + len(line[line.rindex("@") :].split(maxsplit=1)[0])
        if start and text[start - 1] in "\"'" and (close := text.rfind(text[start - 1], start, end)) > 0:
            end = close
        spans += ((start + first, start + last) for first, last in secret_spans(text[start:end]))
    for found in re.finditer(r"(?im)^.*?\b(?:host|server|dsn|driver|dbname|data source|uid) ?=.*", text):
        spans += ((found.start() + a, found.start() + b) for a, b in _in_options(found[0], _PASSWORD_OPTION))
    return merged(each for each in spans if is_unmasked(text[slice(*each)]))


def is_unmasked(secret: str) -> bool:
    return not (_MASKED.match(secret) and secret[4:5] in ("", " ")) and not VARIABLE.fullmatch(secret)


def masked(text: str, spans: Iterable[Span], mask: Callable[[], str] = lambda: MASK) -> str:
    """The text with each span, of some that are in order, replaced."""
    parts, done = [], 0
    for start, end in spans:
        parts += [text[done:start], mask()]
        done = end
    return "".join([*parts, text[done:]])


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch joined."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def _in_options(text: str, pattern: re.Pattern[str] | None = None) -> Iterator[Span]:
    """A value ends at the kind of separator that stands before its name, if another name follows."""
    pattern = pattern or (_SECRET_OPTION if URL_START.search(text) else _PASSWORD_OPTION)
    query = text.find("?")
    for found in pattern.finditer(text):
        before, start = found[1], found.start(3)
        ends = [rf"&(?={_NEXT_NAME})"] if 0 <= query <= found.start() else []
        if before not in ("?", "&"):
            separator = _SEMICOLON if "%" in before + found[2] else ";"
            ends.append(rf"{separator}(?={_NEXT_NAME}|\s*$|&{_NEXT_NAME})")
        if before == "," or (before.isspace() and ";" not in text):
            ends.append(rf"{re.escape(before)}(?=\w+=)")
        enclosed = _ENCLOSED.match(text, start)
        end = re.compile("|".join([*ends, r"\Z"]), re.IGNORECASE).search(text, enclosed.end() if enclosed else start)
        yield start, end.start() if end else len(text)


def refuse_url(path: os.PathLike[str]) -> None:
    """Stops at a URL with a secret that was given for a file or a folder, since messages and the disk would show it."""
    url = re.sub(r"^(\w[\w+]+:)[/\\]+", r"\1//", os.fspath(path))  # a path has lost one of its slashes
    if URL_START.match(url) and (shown := without_password(url)) != url:
        raise ScorecError(f"{shown} is a database's URL, but a file or a folder is expected in its place")
