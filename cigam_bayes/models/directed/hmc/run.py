"""The models with two roles, as the shared sampler takes them."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.hmc.chain import sample_density
from cigam_bayes.inference.hmc.density import Density, register_density
from cigam_bayes.inference.hmc.metric import smooth_directions
from cigam_bayes.models.directed.hmc import target as slot
from cigam_bayes.models.directed.hmc.jumps import rescale_and_jump
from cigam_bayes.models.directed.hmc.log_density import MOST_LOG_TOTAL, log_density
from cigam_bayes.models.directed.hmc.target import Buffers, Target, buffers_for, point_of, target_of
from cigam_bayes.models.directed.problem import Arrays, RoleProblem, role_problem
from cigam_bayes.network.hypergraph import Hypergraph

register_density(Target, log_density, rescale_and_jump)

_HUBS_WATCHED = 50  # of each role
# With more, the metric's further directions cost each leapfrog step more than they gain.
_MOST_RANKS_FOR_DIRECTIONS = 40_000
_HELD = (
    "The ranks predict the edges almost perfectly, so c was held below values at which the density "
    "cannot be computed. The order of the nodes stands, but c is a lower bound."
)


def sample_hmc(problem: RoleProblem, settings: Settings, **how: Any) -> Draws:
    if problem.absent is not None and not len(problem.absent):
        # In a complete matrix the level's posterior ends at a cliff, which needs short steps.
        settings = replace(settings, target_accept=max(settings.target_accept, 0.92))
    star = Hypergraph([(0, leaf) for leaf in range(1, 9)], directed=True)
    small = RoleDensity(role_problem(star, problem.prior, weighted=False))
    return sample_density(RoleDensity(problem), settings, small=small, **how)


class RoleDensity(Density):
    rank_names = ("r",)

    def __init__(self, problem: RoleProblem) -> None:
        self.problem, self.data = problem, target_of(problem)
        self.scale = point_of(_scales(problem), len(problem.sizes))
        data, self._first_u = self.data, len(self.scale) - len(self.data.share)
        n_light = data.constants.n_one_way - data.heavy.shape[1]
        members = len(data.first) + len(data.others) - 2 * n_light
        self.gradient_cost = int(
            1000
            + 2 * (members * (1 + problem.weighted) + data.absent.size)
            + (15 + 2 * problem.sizes[-1]) * len(data.share)
        )
        # A total is all but independent of the rest, unless it is taken at the mean ranks. But
        # those of μ and ν for pairs explain the same edges.
        is_joined = self.scale[: self._first_u] > 0
        is_joined[slot.N_SCALARS :][1 : len(problem.sizes)] = problem.dense[1 : len(problem.sizes)]
        is_joined[slot.N_SCALARS + len(problem.dense) + 1 :] = False
        self.correlated = np.flatnonzero(is_joined)
        self.monitored_ranks = self._first_u + np.concatenate(
            [
                start + np.argsort(role.information)[-_HUBS_WATCHED:]
                for start, role in zip(data.role_starts[:2], problem.roles, strict=True)
            ]
        )

    def start(self, rng: np.random.Generator) -> FloatArray:
        return point_of(self.problem.start(rng), len(self.problem.sizes))

    def buffers(self) -> Buffers:
        return buffers_for(self.data)

    def derived(self, buffers: Buffers) -> Arrays:
        return {name: getattr(buffers, name) for name in ("r", "values", "base", "intercept")}

    def variables(self, trace: Arrays) -> Arrays:
        values, base = trace["values"], trace["base"]
        found = {
            "log_c": values[:, slot.LOG_C : slot.LOG_C + 2],
            "lam": values[:, slot.LAM : slot.LAM + 2],
            "level": base[:, : len(self.problem.sizes)],
            "log_reciprocity": base[:, -1] - base[:, 0],
            "slope": values[:, slot.SLOPE : slot.SLOPE + 2],
            "noise": values[:, slot.NOISE],
            "intercept": trace["intercept"],
            "correlation": values[:, slot.CORRELATION],
        }
        return self.problem.in_users_units(found) | {"r": trace["r"]}

    def directions(self, mean: FloatArray, scale: FloatArray) -> FloatArray:
        if len(self.data.share) > _MOST_RANKS_FOR_DIRECTIONS:
            return super().directions(mean, scale)
        cuts = self._first_u + self.data.role_starts[:2]
        by_role = map(
            smooth_directions, np.split(mean, cuts)[1:], np.split(scale, cuts)[1:], strict=True
        )
        return np.pad(block_diag(*by_role), ((0, 0), (self._first_u, 0)))

    def cautions(self, buffers: Buffers) -> tuple[str, ...]:
        subtracted = (
            buffers.log_total[1:-1] if self.problem.absent is not None else buffers.log_total
        )
        return (_HELD,) if (subtracted > MOST_LOG_TOTAL - 2).any() else ()


def _scales(problem: RoleProblem) -> Arrays:
    """A rough posterior sd for each coordinate."""
    edges, weighted = problem.edges, int(problem.weighted)
    of_nodes = np.array([len(role.guess) for role in problem.roles]) ** -0.5
    of_edges = (len(edges.first) + 1) ** -0.5
    counts = np.bincount(np.searchsorted(problem.sizes, edges.sizes), minlength=len(problem.sizes))
    first, second = ((role.information + 3) ** -0.5 for role in problem.roles)
    return {
        "lower_bound": of_nodes / 2,
        "upper_bound": np.maximum(of_nodes, 0.02),
        "log_rate": of_nodes,
        "total": (problem.counts + 1) ** -0.5,
        "log_ratio": np.full(2 * weighted, 2 * of_edges),
        "log_noise": np.full(weighted, of_edges),
        "mean_weight": (counts[: len(counts) * weighted] + 1) ** -0.5 / 2,
        "free_correlation": np.full(int(problem.correlated), (edges.n_mutual + 1) ** -0.5),
        "u_first": first,
        "u_second": second,
    }
