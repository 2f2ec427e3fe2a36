"""Reading against building the same hypergraph in XGI, and how its cost grows.

python -m benchmarks.reading [rows in the larger CSV of named nodes]
"""

import gzip
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

import cigam_bayes as cb
from benchmarks.common import best_seconds, data_path, print_table, with_peak_gb

NAME = "threads-math-sx"
CSV_FORMS = {
    "CSV of names": ("source,target", "user_{0},user_{1}"),
    "CSV of quoted names": ('"from","to"', '"Lee{0}, Ann","Lee{1}, Ann"'),
    "CSV of names and weights": ("source,target,weight", "user_{0},user_{1},{2:.3f}"),
}


def listed_edges(folder: Path) -> list[list[int]]:
    """The edges of nverts data as they stand, with repeats and edges of one node."""
    sizes, members = (
        map(int, gzip.decompress((folder / f"{NAME}-{part}.txt.gz").read_bytes()).split())
        for part in ("nverts", "simplices")
    )
    return [list(islice(members, size)) for size in sizes]


def write_both(edges: list[list[int]], folder: Path) -> dict[str, Path]:
    """The edges as nverts data, and as one edge a line."""
    folder.mkdir()
    parts = {"nverts": map(len, edges), "simplices": (node for edge in edges for node in edge)}
    for part, numbers in parts.items():
        text = "".join(f"{number}\n" for number in numbers)
        (folder / f"{NAME}-{part}.txt.gz").write_bytes(gzip.compress(text.encode(), 1))
    lines = folder / "lines.txt"
    lines.write_text("".join(" ".join(map(str, edge)) + "\n" for edge in edges))
    return {"nverts": folder, "one edge a line": lines}


def write_named(n_rows: int, folder: Path) -> dict[str, Path]:
    """Random pairs among a tenth as many names, so that the names grow with the rows."""
    folder.mkdir()
    rng = np.random.default_rng(0)
    columns = [*rng.integers(n_rows // 10, size=(2, n_rows)), 1 + rng.exponential(size=n_rows)]
    paths = {form: folder / f"{form}.csv" for form in CSV_FORMS}
    for form, (header, row) in CSV_FORMS.items():
        rows = map(row.format, *(column.tolist() for column in columns), strict=True)
        paths[form].write_text("\n".join([header, *rows, ""]))
    return paths


def ours(path: Path | None) -> int:
    """With no path, only what reading imports is loaded."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cb.InputWarning)
        return cb.read(path or [(1, 2)]).n_edges


def in_xgi(path: Path) -> Any:
    """XGI keeps repeats and one-node edges, so it is spared the clean-up that `read` does."""
    import xgi

    if path.is_dir():
        return xgi.Hypergraph(listed_edges(path))
    return xgi.read_edgelist(path, nodetype=int)


def against_xgi(paths: dict[str, Path]) -> Iterator[dict[str, object]]:
    for form, path in paths.items():
        own, other = (best_seconds(partial(reader, path), 2) for reader in (ours, in_xgi))
        yield {
            NAME: form,
            "edges": f"{ours(path):,}",
            "seconds": f"{own:.2f}",
            "seconds in XGI": f"{other:.2f}",
            "times as fast": f"{other / own:.1f}",
        }


def growth(tenth: dict[str, Path], whole: dict[str, Path]) -> Iterator[dict[str, object]]:
    idle_gb = with_peak_gb(ours, None)[1]
    for form in whole:
        paths = tenth[form], whole[form]
        seconds = [best_seconds(partial(ours, path)) for path in paths]
        megabytes = [1000 * (with_peak_gb(ours, path)[1] - idle_gb) for path in paths]
        yield {
            "a tenth, and the whole": form,
            "seconds": "{:.3f} and {:.3f}".format(*seconds),
            "ratio of time": f"{seconds[1] / seconds[0]:.1f}",
            "peak MB above an idle process": "{:.0f} and {:.0f}".format(*megabytes),
            "ratio of memory": f"{megabytes[1] / megabytes[0]:.1f}",
        }


def main(n_rows: int = 3_000_000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            growth(*(write_named(n, Path(scratch, str(n))) for n in (n_rows // 10, n_rows)))
        )
        edges = listed_edges(data_path(NAME))
        tenth = write_both(edges[::10], Path(scratch, "tenth"))
        whole = write_both(edges, Path(scratch, "whole"))
        del edges
        print_table(against_xgi(whole | {"nverts": data_path(NAME)}))
        print_table(growth(tenth, whole))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
