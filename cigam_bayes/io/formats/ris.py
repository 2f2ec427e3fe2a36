"""RIS, which most databases and reference managers export."""

import re

from cigam_bayes.io.formats import coauthors
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request

# Ovid, Wiley and JSTOR put a few lines of their own first.
SIGNATURE = r"(?:.*\n){0,20}?TY[ \xa0]{1,2}- .*\s*\n[A-Z][A-Z0-9][ \xa0]{1,2}-"
_LINE = re.compile(r"([A-Z][A-Z0-9])\s{1,2}[-–]\s*(.*)")


def read(text: str, request: Request) -> Listing:
    """A2 to A4 are editors and translators, and not used."""
    tags = coauthors.wanted_tags(["AU", "A1"], request)
    records = coauthors.tagged_records(text, _LINE, "TY", "ER")
    return coauthors.of_records(records, "RIS", tags, "DO", request)
