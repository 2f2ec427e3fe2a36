"""The text of a Stan program: its includes, its blocks, and the variables that it declares."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from cigam_bayes.errors import InputError

_INCLUDE = re.compile(
    r"""^([ \t]*)#include[ \t]+["'<]?([^"'<>\s]+)["'>]?[ \t]*(?://.*)?$""", re.MULTILINE
)
_COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?\*/|"[^"\n]*"', re.DOTALL)
_INNERMOST_BRACKETS = re.compile(r"\[[^][]*\]|\([^()]*\)|\{[^{}]*\}")
# Tuples and complex numbers are left out: ArviZ and netCDF cannot hold them.
_DECLARATION = re.compile(
    r"\b(?:int|real|simplex|(?:positive_)?ordered|cholesky_factor_co(?:rr|v)"
    r"|(?!complex)\w*(?:vector|matrix))\b\s*(?:<[^<>]*>)?([^;]*);"
)
_OUTPUT_BLOCKS = ("parameters", "transformed parameters", "generated quantities")


def with_includes(program: Path, folders: Sequence[Path] = (), within: Sequence[Path] = ()) -> str:
    """The program as one text. Includes are sought beside it, and then in `folders`."""
    folders = folders if within else (program.parent, *folders)

    def included(line: re.Match[str]) -> str:
        file = next((one / line[2] for one in folders if (one / line[2]).is_file()), None)
        if file is None or file.resolve() in within:
            fault = "cannot be found" if file is None else "includes itself"
            raise InputError(f"{program} includes {line[2]}, which {fault}. Correct that line.")
        text = with_includes(file, folders, (*within, file.resolve()))
        return textwrap.indent(text.rstrip("\n"), line[1])

    return _INCLUDE.sub(included, program.read_text(encoding="utf-8-sig"))


def blocks_of(code: str) -> dict[str, str]:
    """The body of each block by name, without comments or strings."""
    blocks, depth, start, name = {}, 0, 0, ""
    plain = _COMMENT_OR_STRING.sub(lambda found: '""' if found[0][0] == '"' else " ", code)
    for brace in re.finditer("[{}]", plain):
        depth += 1 if brace[0] == "{" else -1
        if depth == 1 and brace[0] == "{":
            name, start = " ".join(plain[start : brace.start()].split()), brace.end()
        elif depth == 0:
            blocks[name], start = plain[start : brace.start()], brace.end()
    return blocks


def declared(code: str, blocks: Sequence[str] = _OUTPUT_BLOCKS) -> list[str]:
    """The numeric variables of these blocks: by default, those that come with each draw."""
    bodies = blocks_of(code)
    return [name for block in blocks for name in names_in(bodies.get(block, ""))]


def names_in(body: str) -> Iterator[str]:
    """The numeric variables that these statements declare."""
    # Sizes, arguments and local blocks go first, which leaves `type<bounds> a = ..., b;`.
    count = 1
    while count:
        body, count = _INNERMOST_BRACKETS.subn(" ", body)
    for declaration in _DECLARATION.finditer(body):
        names = (part.partition("=")[0].strip() for part in declaration[1].split(","))
        yield from filter(str.isidentifier, names)  # what follows `to_vector` is none
