"""Finds the secrets in a database's URL, so that no message or stored file shows them."""

import os
import re
from collections.abc import Iterable
from urllib.parse import quote, quote_plus, unquote

VARIABLE = re.compile(r"\$\{(\w+)\}")  # read from the environment, so no secret itself

# In each pattern the second group is the secret. A password runs to the last @, since it may hold an @ or a /.
PASSWORD = re.compile(r"(://[^:/]*:)(.*)(@)", re.DOTALL)
_SECRET_OPTION = re.compile(r"((?:password|passwd|pwd|token|secret|key)(?:=|%3D))([^&;]*)()", re.IGNORECASE)

# Where a secret may stand in other text. It is narrow, since `&key=` in a rule or a category must stay as it is.
_TO_THE_END = r"""(?:\$\{\w+\}|[^\s'",}])"""  # YAML's punctuation ends a URL, as a space does
_PART_OF_URL = re.compile(
    rf"""
    (?<!http)(?<!https)://(?:\S+@)?{_TO_THE_END}*  # a database's URL
    | ://\S+@                                      # the user and password of any other
    | [?&;](?:password|pwd|token)={_TO_THE_END}+   # the rest of a URL that has spaces, or is folded over lines
    """,
    re.IGNORECASE | re.VERBOSE,
)


def without_password(url: str) -> str:
    """The URL as it may be printed or stored."""

    def hide(found: re.Match[str]) -> str:
        return found[0] if VARIABLE.fullmatch(found[2]) else f"{found[1]}***{found[3]}"

    return _SECRET_OPTION.sub(hide, PASSWORD.sub(hide, url))


def without_passwords(text: str, urls: Iterable[str] = ()) -> str:
    """The same for all the URLs in a spec or a message. Those known to be there, `urls`, may also hold spaces."""
    for url in urls:
        text = text.replace(url, without_password(url))
    return _PART_OF_URL.sub(lambda found: without_password(found[0]), text)


def secrets_in(url: str) -> list[str]:
    """Each spelling in which a driver's message might repeat a secret of this URL, the longest first."""
    written = [found[2] for pattern in (PASSWORD, _SECRET_OPTION) for found in pattern.finditer(url)]
    values = {VARIABLE.sub(lambda found: os.environ.get(found[1], ""), each) for each in written}
    forms = {form for value in values for form in (value, unquote(value), quote(value, safe=""), quote_plus(value))}
    return sorted(filter(None, forms), key=len, reverse=True)
