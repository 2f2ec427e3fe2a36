"""Stan without a C++ toolchain. The only module that knows stanli."""

from pathlib import Path
from typing import ClassVar

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.engines.interface import PROGRESS_EVERY, STATISTICS, ChainJob


class Embedded:
    name: ClassVar[str] = "embedded"

    def build(self, program: Path) -> Path:
        return program

    def sample(self, built: Path, job: ChainJob) -> dict[str, FloatArray]:
        import stanli

        model = stanli.Model(stan_file=str(built), data=job.data)
        fit = model.sample(
            chains=1,
            seed=job.seed,
            warmup=job.warmup,
            samples=job.draws,
            delta=job.target_accept,
            max_depth=job.max_treedepth,
            metric=job.metric,
            inits=model.unconstrain(job.inits),
            adapt_engaged=job.warmup > 0,
            refresh=PROGRESS_EVERY,
        )
        return {name: np.asarray(fit[name]) for name in (*job.outputs, *STATISTICS)}
