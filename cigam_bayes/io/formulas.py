"""Keeping text from being run as a formula in a spreadsheet's cell."""

import re

# A sign in front of a plain number is harmless. Text that already starts with apostrophes gains
# one more, so that the escape can always be undone.
_FORMULA = re.compile(r"'*(?![+-][0-9]+(\.[0-9]+)?\Z)( *[=+\-@]|[\t\r\n])")


def escape_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """Undo `escape_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
