"""How large an input may be, so that a runaway one is refused before it fills the memory."""

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import InputError

MAX_NODES = 20_000_000
MAX_EDGES = 30_000_000  # as listed, repeats included
MAX_MEMBERS = 150_000_000  # over all edges; also the cells of a table
MAX_EDGE_SIZE = 100_000
MAX_BYTES = 2_000_000_000  # of one file, unpacked
MAX_JSON_DEPTH = 100

# Network files shrink 3 to 20 times. One that unpacks to more than ROOMY_BYTES may not have
# shrunk by more than MAX_EXPANSION.
ROOMY_BYTES = 50_000_000
MAX_EXPANSION = 100


class LimitError(InputError):
    """An input is past one of the limits."""


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse `count` things, if that is more than the limit."""
    if count > limit:
        raise LimitError(
            f"There are at least {count:,} {what}, and the limit is {limit:,}. "
            "Check that this is the right input, or keep only a part of it."
        )


def check_size(n_nodes: int, sizes: IntArray) -> None:
    """Refuse a hypergraph that is past any limit."""
    check_limit(n_nodes, MAX_NODES, "nodes")
    check_limit(len(sizes), MAX_EDGES, "edges")
    check_limit(int(sizes.max(initial=0)), MAX_EDGE_SIZE, "members in one edge")
    check_limit(int(sizes.sum()), MAX_MEMBERS, "members of edges")


def check_unpacked(n_bytes: int, n_packed: int) -> None:
    """Refuse a compressed file that has grown too large."""
    check_limit(n_bytes, MAX_BYTES, "bytes once unpacked")
    if n_bytes > max(ROOMY_BYTES, MAX_EXPANSION * n_packed):
        raise LimitError(
            f"It expands past the limit for a compressed file: over {ROOMY_BYTES // 10**6} MB, and "
            f"over {MAX_EXPANSION} times its size. If you trust it, unpack it and read the result."
        )
