"""PubMed's own format, also called MEDLINE or nbib."""

import re

from cigam_bayes.io.formats import coauthors
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request

SIGNATURE = r"(?:.*\n){0,5}?PMID- *\d+ *\n"
_LINE = re.compile(r"([A-Z]{2,4})\s{0,3}[-–]\s?(.*)")


def read(text: str, request: Request) -> Listing:
    """CN is a group that stands among the authors. A long name runs on over lines."""
    records = coauthors.tagged_records(text, _LINE, "PMID", joiner=" ")
    tags = coauthors.wanted_tags(["AU" if "\nAU " in text else "FAU", "CN"], request)
    return coauthors.of_records(records, "PubMed", tags, "PMID", request)
