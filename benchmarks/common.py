"""What the benchmarks share: the public data, timing, peak memory and tables."""

import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import cigam_bayes as cb

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = Path(os.environ.get("CIGAM_DATA", SHARED / "data"))

# Data sets that are one file; the others are a folder of their own name.
FILES = {
    "world-trade": "world-trade/world_trade.paj",
    "celegans": "celegans/celegans277.mat",
    "faculty History": "faculty/History_edgelist.txt",
    "faculty Business": "faculty/Business_edgelist.txt",
    "senate-committees": "senate-committees/hyperedges-senate-committees.txt",
    "phs-email-Enron": "phs-email-Enron/phs-email-Enron.txt",
}
# Folders of truths/, each with edges.txt, weights.txt and truth.tsv.
TRUTHS = (
    "lazega-advice",
    "celegans-command",
    "text-Reality",
    "openflights",
    "faculty-History-usnews",
    "faculty-Business-usnews",
    "email-Enron-titles",
)


def data_path(name: str) -> Path:
    """A data set's file or folder."""
    path = DATA / FILES.get(name, name)
    if not path.exists():
        sys.exit(f"{path} is missing. Set CIGAM_DATA to the folder of the public data.")
    return path


def network(name: str) -> Any:
    """A data set by name."""
    if name == "les-miserables":
        return cb.examples.les_miserables()
    if name not in TRUTHS:
        return cb.read(data_path(name))
    folder = data_path(f"truths/{name}")
    edges = [line.split() for line in (folder / "edges.txt").read_text().splitlines()]
    return cb.Hypergraph(edges, weights=map(float, (folder / "weights.txt").read_text().split()))


def best_seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def with_peak_gb[Result](action: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result of a top-level function run in a fresh process, and that process's peak memory."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, action, arguments).result()


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    """Print rows as a Markdown table, each as soon as it is known."""
    for number, row in enumerate(rows):
        if number == 0:
            print("| " + " | ".join(row) + " |\n|" + "---|" * len(row))
        print("| " + " | ".join(map(str, row.values())) + " |", flush=True)
    print()


def _measured[Result](
    action: Callable[..., Result], arguments: tuple[Any, ...]
) -> tuple[Result, float]:
    result = action(*arguments)
    # Linux's ru_maxrss carries over from the parent process; its VmHWM starts afresh.
    status = Path("/proc/self/status")
    if status.exists():
        return result, int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
