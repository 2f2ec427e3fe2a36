"""What every sampler takes and gives back."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, check_count, check_number

DEFAULT_RANK_MEMORY = 10**9


def settle_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one to record."""
    return secrets.randbelow(2**31) if seed is None else check_count("seed", seed, 0)


@dataclass(frozen=True)
class Settings:
    """How to sample. Together with the model and the data, these fix the draws."""

    seed: int
    chains: int = 4
    warmup: int = 1000
    draws: int = 1000
    target_accept: float = 0.8
    max_treedepth: int = 10
    rank_memory: int = DEFAULT_RANK_MEMORY  # bytes, for the rank draws of all chains

    def __post_init__(self) -> None:
        least = {"seed": 0, "chains": 1, "warmup": 0, "draws": 1, "max_treedepth": 1}
        for name, minimum in least.items():
            object.__setattr__(self, name, check_count(name, getattr(self, name), minimum))
        object.__setattr__(
            self, "rank_memory", int(check_number("rank_memory", self.rank_memory, 0))
        )
        object.__setattr__(
            self, "target_accept", check_number("target_accept", self.target_accept, 0)
        )
        if self.target_accept >= 1:
            raise InputError(f"target_accept must be below 1, not {self.target_accept}.")

    def chain_rng(self, chain: int) -> np.random.Generator:
        """The chain's own stream, which is the same wherever the chain runs."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(chain,)))

    def rank_storage(self, n_nodes: int) -> tuple[type[np.floating], int]:
        """The precision and thinning that keep the rank draws within `rank_memory`."""
        affordable = self.rank_memory // (self.chains * n_nodes * 4)
        if affordable >= 2 * self.draws:
            return np.float64, 1
        return np.float32, -(-self.draws // max(affordable, 1))


@dataclass(frozen=True, eq=False)
class Draws:
    """Posterior draws as plain arrays, each with chain and draw as its first two axes."""

    sampler: str  # "nuts", "order" or "hmc"
    engine: str  # "cmdstan", "embedded" or "numba"
    log_c: FloatArray  # (chain, draw, layer)
    lam: FloatArray  # (chain, draw)
    zeta: FloatArray | None = None  # (chain, draw, size), when learned
    r: FloatArray | None = None  # (chain, kept draw, node), unless the ranks were given
    rank_thinning: int = 1  # r holds draws 0, rank_thinning, 2 · rank_thinning, ...
    weights: FloatArray | None = None  # (chain, draw, feature), with features
    intercept: FloatArray | None = None  # (chain, draw), with features
    # (chain, draw) each, under ArviZ's names: lp, energy, step_size, n_steps, acceptance_rate,
    # and from NUTS diverging, tree_depth and reached_max_treedepth.
    stats: dict[str, np.ndarray] = field(default_factory=dict)
    messages: tuple[str, ...] = ()  # what the engine said
    seconds: float = 0.0  # warm-up and sampling, summed over chains, compilation apart
    gamma: FloatArray | None = None  # (chain, draw), when learned
    # With weights, in the units of their logs.
    weight_level: FloatArray | None = None  # (chain, draw, size)
    weight_slope: FloatArray | None = None  # (chain, draw)
    weight_sd: FloatArray | None = None  # (chain, draw)


def join_chains(chains: Sequence[Draws]) -> Draws:
    """The chains side by side."""
    first = chains[0]
    arrays = {
        name: np.concatenate([getattr(chain, name) for chain in chains])
        for name, value in vars(first).items()
        if isinstance(value, np.ndarray)
    }
    return replace(
        first,
        stats={name: np.concatenate([c.stats[name] for c in chains]) for name in first.stats},
        messages=tuple(dict.fromkeys(line for chain in chains for line in chain.messages)),
        seconds=sum(chain.seconds for chain in chains),
        **arrays,  # type: ignore[arg-type]
    )
