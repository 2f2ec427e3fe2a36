"""What a UCINET DL file says before its data."""

import re
from dataclasses import dataclass, field

from cigam_bayes.errors import name_some
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

# Keywords may be cut short, and equal signs and commas are as good as spaces.
_LAYOUTS = {
    "fullmatrix": "fm",
    "upperhalf": "uh",
    "lowerhalf": "lh",
    "blockmatrix": "bm",
    "edgelist1": "el1",
    "edgelist2": "el2",
    "edgearray1": "ea1",
    "edgearray2": "ea2",
    "nodelist1": "nl1",
    "nodelist1b": "nl1b",
    "nodelist2": "nl2",
}
_WORD = re.compile(r""""([^"\n]*)"|'([^'\n]*)'(?![^\s,=])|([^\s,=]+)""")
_OWNER = r"\b(?:(row|col|mat|lev)[a-z]*+\s++)?lab(?:els?)?"
_KEYWORD = re.compile(
    rf"""(?ix) "[^"\n]*"
    | {_OWNER} (?: \s++(embed[a-z]*+)\s*+:? | \s*+: )
    | \b(n|nr|nc|nm) \s*+=\s*+ ([0-9]{{1,18}})
    | \b(format|diag(?:onal)?) (?:\s*+[=:]\s*+|\s++) (\w+)
    | \b(data) (?:\s*+:|[ \t]*+\n)
    | \b(datafile)\b"""
)


@dataclass
class Heading:
    n_rows: int = 0
    n_columns: int = 0
    n_matrices: int = 1
    is_two_mode: bool = False
    layout: str = "fullmatrix"
    has_diagonal: bool = True
    labels: dict[str, list[str]] = field(default_factory=dict)  # of "row", "col" and "mat"
    embedded: set[str] = field(default_factory=set)
    data_start: int = 0


def words(text: str) -> list[str]:
    if '"' in text or "'" in text:
        return [(a or b or c).strip() for a, b, c in _WORD.findall(text)]
    return text.replace(",", " ").replace("=", " ").split()


def read_heading(text: str, request: Request) -> Heading:
    heading, counts = Heading(), {}
    owners: list[str] = []  # whose labels are being listed
    listed_from = 0
    for match in _KEYWORD.finditer(text):
        if match[0].startswith('"'):
            continue
        owner, embedded, count, number, setting, value, data, datafile = (
            (group or "").lower() for group in match.groups()
        )
        if listed := words(text[listed_from : match.start()]):
            heading.labels.update(dict.fromkeys(owners, listed))
        owners, listed_from = [], match.end()
        if datafile:
            raise request.error("Its data are in another file. Paste them in after a line 'data:'.")
        if data:
            heading.data_start = match.end()
            break
        if count:
            counts[count] = int(number)
        elif setting == "format":
            heading.layout = _layout(value, request)
        elif setting:
            heading.has_diagonal = not value.startswith(("ab", "no"))
        else:
            named = [owner.replace("lev", "mat")] if owner else ["row", "col"]
            heading.embedded.update(named if embedded else ())
            owners = [] if embedded else named
    else:
        raise request.error("A DL file needs the line 'data:' before its values. Add it.")
    for name, number in re.findall(
        r"(?i)\b(n[rcm]?)\s+([0-9]{1,18})\b", text.lstrip().partition("\n")[0]
    ):
        counts.setdefault(name.lower(), int(number))
    _set_counts(heading, counts, request)
    return heading


def _layout(value: str, request: Request) -> str:
    for layout, short in _LAYOUTS.items():
        if value == short or (len(value) > 1 and layout.startswith(value)):
            return layout
    raise request.error(
        f"The DL format {value!r} is not read. Export it as one of {name_some(_LAYOUTS, 20)}."
    )


def _set_counts(heading: Heading, counts: dict[str, int], request: Request) -> None:
    heading.n_rows, heading.n_columns = (
        counts.get(key, counts.get("n", 0)) for key in ("nr", "nc")
    )
    heading.n_matrices = max(counts.get("nm", 1), 1)
    is_free = heading.layout.startswith(("edge", "node")) and heading.embedded >= {"row", "col"}
    if not (heading.n_rows and heading.n_columns) and not is_free:
        raise request.error("A DL file gives its size as n=, or as nr= and nc=. Add it.")
    limits.check_limit(max(heading.n_rows, heading.n_columns), limits.MAX_NODES, "nodes")
    limits.check_limit(heading.n_matrices, 10_000, "matrices")
    heading.is_two_mode = heading.layout.endswith("2") or heading.n_rows != heading.n_columns
