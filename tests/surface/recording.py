"""The public surface as plain data, and what a later one has lost of an earlier one.

    python -m tests.surface.recording tests/surface/releases/COMMIT.json

Run that on a release, once. Recorded files are never rewritten.
"""

import dataclasses
import inspect
import json
import sys
import tempfile
import warnings
from importlib.metadata import entry_points
from pathlib import Path

import networkx as nx
import pandas as pd

import cigam_bayes as cb

SHORT = {"chains": 2, "warmup": 20, "draws": 20, "seed": 1, "progress": False}
# Users call these classes; the others they only receive.
CONSTRUCTED = {"CIGAM", "Hypergraph", "Priors", "Gamma", "Pareto", "Exponential", "Normal", "Flat"}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
REQUIRED = "required"


def arguments(function):
    """[name, kind, default] of each argument, in order."""
    return [
        [one.name, one.kind.name, REQUIRED if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """Each public member of a class: a method's arguments, or None for a value."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("cigam_bayes")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return {
        name: arguments(member) if inspect.isfunction(member := getattr(kind, name, None)) else None
        for name in sorted(names)
        if not name.startswith("_") or name == "__bool__"
    }


def names():
    found = {}
    for prefix, module in (("", cb), ("baselines.", cb.baselines), ("examples.", cb.examples)):
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            is_model = module is cb.baselines and hasattr(value, "fit")
            if inspect.isfunction(value) or name in CONSTRUCTED or is_model:
                entry["arguments"] = arguments(value)
            if inspect.isclass(value):
                entry["members"] = members(value)
                entry["bases"] = [b.__name__ for b in value.__mro__ if b.__module__ == "builtins"]
            found[prefix + name] = entry
    return found


def results():
    """The members of what calls return, and the columns of their tables."""
    g = cb.Hypergraph(list(nx.karate_club_graph().edges))
    ranks, features = cb.scale_ranks(g.degrees), cb.structural_features(g)
    fit = cb.CIGAM().sample(g, **SHORT)
    layered = cb.CIGAM([0.5, 1], zeta="learn").sample(g, ranks, **SHORT)
    featured = cb.CIGAM().sample(g, features=features, **SHORT)
    quick = {"ranks": "degree", "folds": 2, "seed": 1, "progress": False}
    objects = {
        "cleaning": g.cleaning,
        "fit": fit,
        "diagnose": fit.diagnose(),
        "predictive_check": fit.predictive_check(draws=20),
        "core": fit.core(draws=5),
        "optimize": cb.CIGAM().optimize(g, features=features, method="map"),
        "select_layers": cb.select_layers(g, ranks, max_layers=2, progress=False),
        "core_threshold": cb.core_threshold(200, 3, c=3, lam=1.2),
        "empirical_core": cb.empirical_core(g, ranks),
        "check_core": cb.check_core(g, **quick),
        "compare": cb.compare(g, models=["cigam", "degrees"], **quick),
        "baseline": cb.baselines.DegreeProduct().fit(g),
        "likelihood": cb.baselines.DegreeProduct().fit(g).likelihood,
    }
    tables = {
        "structural_features": features,
        "ranking": fit.ranking(),
        "ranking with layers and top": layered.ranking(top=3),
        "summary": fit.summary(),
        "summary rows": layered.summary().T,
        "summary rows with features": featured.summary().T,
        "predict": featured.predict(features),
        "edge_probabilities": fit.edge_probabilities([(0, 1)]),
        "core summary": objects["core"].summary(),
        "estimate summary": objects["optimize"].summary(),
        "compare": objects["compare"],
        "p_values": objects["predictive_check"].p_values.to_frame().T,
        "evidence rows": objects["check_core"].evidence.T,
    }
    for call, result in objects.items():
        for field in dataclasses.fields(result) if dataclasses.is_dataclass(result) else ():
            if not field.name.startswith("_"):
                tables[f"{call}.{field.name}"] = getattr(result, field.name)
    columns = {
        name: [str(column) for column in table.columns]
        for name, table in tables.items()
        if isinstance(table, pd.DataFrame)
    }
    groups = {
        group: dict.fromkeys(sorted(map(str, fit.idata[group].data_vars)))
        for group in ("posterior", "sample_stats")
    }
    found = {call: members(type(result)) for call, result in objects.items()}
    return {"members": found, "columns": columns, "idata": groups}


def entry_point():
    return entry_points(group="console_scripts")["cigam"].load()


def commands():
    """Each command's arguments and flags."""
    found = {}
    for name, command in sys.modules[entry_point().__module__].cigam.commands.items():
        found[name] = {}
        for one in command.params:
            default = one.default if isinstance(one.default, str | int | float) else None
            found[name] |= {
                flag: {
                    "required": one.required,
                    "default": repr(default or None),
                    "takes a value": not getattr(one, "is_flag", False),
                    "choices": dict.fromkeys(getattr(one.type, "choices", ())),
                }
                for flag in (*one.opts, *one.secondary_opts)
            }
    return found


def files():
    """What each command writes, with the columns of each table."""
    short = "--chains 2 --warmup 20 --draws 20 --seed 1 --no-progress"
    lines = {
        "demo": f"demo {short}",
        "fit": f"fit FILE {short}",
        "batch": f"batch FILE {short}",
        "optimize": "optimize FILE --ranks degree",
        "simulate": "simulate --n 30 --c 1.5 --lam 2 --seed 1",
        "compare": "compare FILE --ranks degree --models cigam,degrees --folds 2 --seed 1",
    }
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        network = Path(scratch, "club.csv")
        cb.write(list(nx.karate_club_graph().edges), network)
        for name, line in lines.items():
            words = [str(network) if word == "FILE" else word for word in line.split()]
            assert entry_point()([*words, "--out", str(Path(scratch, name))]) == 0
            found[name] = {
                file.name: pd.read_csv(file).columns.tolist() if file.suffix == ".csv" else None
                for file in sorted(Path(scratch, name).iterdir())
            }
    return found


PARTS = {"names": names, "results": results, "commands": commands, "files": files}


def record(part):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the chains are far too short
        return PARTS[part]()


def losses(old, new, place=""):
    """What `new` lacks of `old`, or has changed. Additions are no loss."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from losses(value, new[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        of_arguments = any(isinstance(item, list) for item in old + new)
        if not (_takes_the_same(old, new) if of_arguments else new[: len(old)] == old):
            yield f"{place} was {old}, and is {new}"
    elif old != new:
        yield f"{place} was {old}, and is {new}"


def _takes_the_same(old, new):
    before, after = ([one for one in listed if one[1] in BY_POSITION] for listed in (old, new))
    added = [one for one in new if one not in old]
    return (
        after[: len(before)] == before
        and all(one in new for one in old)
        and all(default != REQUIRED or kind.startswith("VAR") for _, kind, default in added)
    )


if __name__ == "__main__":
    surface = {part: record(part) for part in PARTS}
    lines = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n }"
        for part, entries in surface.items()
    ]
    with open(sys.argv[1], "x", encoding="utf-8") as out:
        out.write("{\n" + ",\n".join(lines) + "\n}\n")
