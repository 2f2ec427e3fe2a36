"""The library's advice, reworded to name flags and commands in place of Python."""

import re

from cigam_bayes.cli.options import FLAGS

# Advice that is not of the form name=value.
_PHRASES = {
    "cb.rank(g)": "`cigam rank FILE`",
    "cb.check_core(g)": "`cigam check FILE`",
    "cb.check_core(g, model=fit.model)": "`cigam check FILE --gamma learn`",
    "cb.compare(g)": "`cigam compare FILE`",
    "cb.CIGAM(),": "`cigam fit FILE`,",
    "optimize(features=...)": "`cigam optimize FILE --features FILE`",
    "optimize()": "`cigam optimize`",
    "with g.project()": "with --project",
    "call project() first": "add --project",
    "Write format='hyperedges' or HIF": "Write to a .txt or .json file",
    "with scale_ranks, or read them with": "with",
    "in .summary()": "in estimate.csv, with --out",
    "table's notes, and its .problems for every fit": "table's notes",
    "in .messages": "in report.html",
    "one by one with az.plot_trace": "one by one in fit.nc, which ArviZ opens",
    " expected_edges() has no such limit.": "",
    " expected_edges() gives the count for each size.": "",
    ", or give an object such as cb.CIGAM(breakpoints=[0.5, 1]) or cb.baselines.LogisticCP()": "",
    " with pd.get_dummies(features, drop_first=True)": "",
    "fit.save(...), or the fit.nc that `cigam fit` writes": "`cigam rank` or `cigam fit`",
}
_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]?\d+)?"
_VALUE = rf"{_TEXT}|\[[^\]]*\]|True|False|{_NUMBER}"
_CALL = re.compile(r"\b(?:cb\.)?(?:sample|rank|CIGAM)\((?:\.\.\., |g, )?(\w+=[^()]*)\)")
# What is quoted, or part of a path, is the user's own and stays as it is.
_ADVICE = re.compile(
    rf"(?<![\w=]){_TEXT}"
    r"|\bg\.\w+\([^()]*\) \((?P<step>--[\w-]+)\)"
    rf"|(?:read_ranks\(\.\.\., )?(?<![\w/\\.=-])(?P<name>[a-z_]+)=(?P<value>{_VALUE})?"
    r"(?:\)? \((?P<flags>--[\w-]+(?: (?:'.*?'|[^\s)]+))?)\)"
    r'|(?![\w/\\{]|\.[\w.])(?: or "(?P<other>\w+)")?(?P<comma>,(?= [a-z_]+=))?)'
)


def as_flags(text: str) -> str:
    """`sample(..., warmup=2000, draws=2000)` becomes `--warmup 2000 --draws 2000`, and so on."""
    for python, words in _PHRASES.items():
        text = text.replace(python, words)
    return _ADVICE.sub(_as_flag, _CALL.sub(_inside_call, text))


def _inside_call(found: re.Match[str]) -> str:
    return f"`cigam rank FILE` with {found[1]}" if "rank(" in found[0] else found[1]


def _as_flag(found: re.Match[str]) -> str:
    if spelt := found["flags"] or found["step"]:  # the message has it both ways
        return spelt
    name, value = (found["name"] or "").replace("_", "-"), found["value"]
    flag = f"--no-{name}" if value == "False" else f"--{name}"
    if flag not in FLAGS:
        return found[0]
    if value in (None, "True", "False"):
        return flag
    word = re.sub(r"[\[\]'\" ]", "", value) if value[0] in "['\"" else value.replace(",", "")
    return f"{flag} {word}" + (f" or {found['other']}" if found["other"] else "")
