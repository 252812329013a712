"""Settings that are written on one line, as on the command line or in a table's cell."""

import json
import re
from typing import Any

from tdfatigue.errors import InputError


def pairs(text: str) -> dict[str, Any]:
    """key=value pairs with commas between. A value is a number, a [list] of them, or a word."""
    found = {}
    for part in filter(str.strip, re.split(r",(?![^\[]*\])", text.strip("{} "))):
        key, equals, value = (
            piece.strip(" '\"") for piece in part.replace(":", "=").partition("=")
        )
        if not equals:
            raise InputError(f"'{part}' is not key=value; write pairs with commas between.")
        try:
            found[key] = json.loads(value)
        except ValueError:
            found[key] = value
    return found


def written_curve(text: str) -> str | dict[str, Any]:
    """What `sn_curve` takes, from a built-in name or from text such as "log_a=12.164,m=3"."""
    return pairs(text) if "log_a" in text else text
