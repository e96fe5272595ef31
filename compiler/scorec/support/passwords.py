"""Finds the secrets in a database's URL, so that no message or stored file shows them."""

import os
import re
from collections.abc import Iterable
from urllib.parse import quote, quote_plus, unquote

VARIABLE = re.compile(r"\$\{(\w+)\}")  # read from the environment, so no secret itself

# In each pattern the second group is the secret. A password runs to the last @, since it may hold an @ or a /.
PASSWORD = re.compile(r"(://[^:/]*:)(.*)(@)", re.DOTALL)
_SECRET_OPTION = re.compile(r"((?:password|passwd|pwd|token|secret|key)(?:=|%3D))([^&;]*)()", re.IGNORECASE)

# Where to look in text that is not known to be a URL. It is narrow, since `&key=` in a rule must stay as it is.
_PART_OF_URL = re.compile(r"""://\S+@|[?&;](?:password|pwd|token)=(?:\$\{\w+\}|[^\s&;'",}])+""", re.IGNORECASE)


def without_password(url: str) -> str:
    """The URL as it may be printed or stored."""

    def hide(found: re.Match[str]) -> str:
        return found[0] if VARIABLE.fullmatch(found[2]) else f"{found[1]}***{found[3]}"

    return _SECRET_OPTION.sub(hide, PASSWORD.sub(hide, url))


def without_passwords(text: str, urls: Iterable[str] = ()) -> str:
    """The same in a spec or a message: for the `urls` that it is known to hold, and for whatever looks like one."""
    for url in urls:
        text = text.replace(url, without_password(url))
    return _PART_OF_URL.sub(lambda found: without_password(found[0]), text)


def secrets_in(url: str) -> list[str]:
    """Each spelling in which a driver's message might repeat a secret of this URL, the longest first."""
    written = [found[2] for pattern in (PASSWORD, _SECRET_OPTION) for found in pattern.finditer(url)]
    values = {VARIABLE.sub(lambda found: os.environ.get(found[1], ""), each) for each in written}
    forms = {form for value in values for form in (value, unquote(value), quote(value, safe=""), quote_plus(value))}
    return sorted(filter(None, forms), key=len, reverse=True)
