"""The plain text export of Web of Science: two-letter tags, and one author a line."""

import re

from cigam_bayes.io.formats import coauthors
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request

SIGNATURE = (
    r"(?:null)?FN .*\n\s*VR \d|(?:.*\n){0,5}?PT [A-Z] *\n\s*(AU|AF|CA|BA|TI|AN) .*\n(?s:.*)\nER\b"
)
_LINE = re.compile(r"([A-Z][A-Z0-9])(?:\s(.*))?")


def read(text: str, request: Request) -> Listing:
    # The lines that open and close a file also stand between files that were joined.
    text = re.sub(r"(?m)^(?:(?:EF|null)?FN .*|VR .*|EF *)$", "", text)
    records = coauthors.tagged_records(text, _LINE, "PT", "ER")
    tags = coauthors.wanted_tags(["AU" if "\nAU " in text else "AF"], request)
    return coauthors.of_records(records, "Web of Science", tags, "UT", request)
