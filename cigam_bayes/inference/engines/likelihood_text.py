"""Whether an edited Stan program still has the likelihood of one of ours, judged by its text.

A program's *likelihood* is taken to be each term of its density that depends on the edges or their
weights, with every statement and function that such a term depends on. Comments and spacing do not
count. An edit that only rewrites the same mathematics is taken for a change.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from cigam_bayes.inference.engines.interface import program_path
from cigam_bayes.inference.engines.source import blocks_of, names_in, with_includes

# The data that say which edges there are, and what they weigh.
_OBSERVED = {"members", "sender", "receiver", "first", "second", "hits", "log_weights"}
_OBSERVED |= {"absent_first", "absent_second", "misses", "open"}
_BLOCKS = ("functions", "transformed data", "transformed parameters", "model")
_TOKEN = re.compile(r"[\w.]+|\S")
_ASSIGNED = re.compile(r"([A-Za-z]\w*) (?:\[ (?:(?! = ).)* \] )?(?:\. )?(?:[-+*/] )?= (?!=)")
_DENSITY_SUFFIX = re.compile(r"_lu?p[dm]f$")


class _Statement(NamedTuple):
    text: str  # after the heads of the loops, conditions and function that it lies in
    sets: frozenset[str]  # "target", for a term of the density
    reads: frozenset[str]


def has_our_likelihood(code: str) -> bool:
    """Whether a program without includes has the likelihood of one that the package holds."""
    return _likelihood(code) in _our_likelihoods()


@cache
def _our_likelihoods() -> set[tuple[str, ...]]:
    programs = program_path("gamma_plain").parent.glob("*.stan")
    return {_likelihood(with_includes(program)) for program in programs}


def _likelihood(code: str) -> tuple[str, ...]:
    blocks = blocks_of(code)
    statements = [one for name in _BLOCKS for one in _statements(name, blocks.get(name, ""))]
    touched = set(_OBSERVED)
    for _ in statements:  # each pass follows one more step, and none is longer than the program
        touched.update(*(one.sets for one in statements if one.reads & touched - {"target"}))
    terms = [one for one in statements if "target" in one.sets and one.reads & touched - {"target"}]
    needed = set().union(*(one.reads for one in terms)) - {"target"}
    for _ in statements:
        needed.update(*(one.reads - {"target"} for one in statements if one.sets & needed))
    return tuple(one.text for one in statements if one in terms or one.sets & needed)


def _statements(block: str, body: str) -> Iterator[_Statement]:
    heads: list[str] = []
    for piece, end in re.findall(r"([^;{}]*)([;{}])", body):
        own = " ".join(_TOKEN.findall(piece))
        if own and end != "{":
            text = " { ".join([*filter(None, heads), own])
            reads = {_DENSITY_SUFFIX.sub("", word) for word in re.findall(r"[A-Za-z]\w*", text)}
            if block == "functions":  # whose variables are its own
                name = re.findall(r"(\w+) \(", text)[:1]
                sets = {_DENSITY_SUFFIX.sub("", word) for word in name}
                reads = {_DENSITY_SUFFIX.sub("", word) for word in re.findall(r"(\w+) \(", text)}
            else:
                sets = {*names_in(f"{own};"), *_ASSIGNED.findall(own)}
                sets |= {"target"} if re.search(r"~|\w_lp \(|\bjacobian \+", own) else set()
            yield _Statement(text, frozenset(sets), frozenset(reads))
        if end == "{":
            heads.append(own)
        elif end == "}":
            del heads[-1:]
