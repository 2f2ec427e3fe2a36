"""One chain of either engine, in a process of its own, and what it prints."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import EngineError
from cigam_bayes.inference.engines.interface import ChainJob, Engine
from cigam_bayes.inference.engines.tethered import call_tethered

_CHAIN_PREFIX = re.compile(r"^Chain \[\d+\]")
_ITERATION = re.compile(r"Iteration:\s*(\d+) /")
_TOTAL_TIME = re.compile(r"([\d.e+-]+) seconds \(Total\)")
# CmdStan's echo of its arguments, and the timings.
_ROUTINE = re.compile(
    r"^(\w+ = .*|sample|adapt|hmc|nuts|data|random|output|Adjust your expectations.*)$"
    r"|seconds \((Warm-up|Sampling)\)|^Gradient evaluation took|^1000 transitions using"
)
# CmdStan wraps the reason for a rejected proposal in three lines that are always the same.
_REJECTION = "Informational Message: The current Metropolis proposal is about to be rejected"
_REJECTION_ADVICE = ("If this warning occurs sporadically", "but if this warning occurs often")


@dataclass
class Console:
    """What a chain has printed so far."""

    iterations: int = 0
    seconds: float = 0.0  # warm-up and sampling, by the engine's own clock
    messages: list[str] = field(default_factory=list)

    def read(self, lines: Iterable[str]) -> None:
        phase, preface = "in warm-up, as is usual", ""
        for raw in lines:
            line = _CHAIN_PREFIX.sub("", raw).strip()
            if found := _ITERATION.match(line):
                self.iterations = int(found[1])
                phase = "while sampling" if "(Sampling)" in line else phase
            elif line.startswith(_REJECTION):
                preface = f"A proposal was rejected {phase}. "
            elif found := _TOTAL_TIME.search(line):
                self.seconds = float(found[1])
            elif line and not _ROUTINE.search(line) and not line.startswith(_REJECTION_ADVICE):
                self.messages.append(preface + line)
                preface = ""


def run_in_process(
    engine: Engine, program: Path, job: ChainJob, report: Callable[[int], None]
) -> tuple[dict[str, FloatArray], Console]:
    """Run the job. `report` hears the iterations done, and stops the chain by raising."""
    console = Console()
    chain = partial(_sample, engine, engine.build(program), job)
    code, draws = call_tethered(chain, console.read, lambda: report(console.iterations))
    if code != 0:
        said = "\n".join(dict.fromkeys(console.messages)) or "(nothing)"
        raise EngineError(
            f"A chain failed on the {engine.name} engine, with exit code {code}. "
            f"The engine said:\n{said}"
        )
    return draws, console


def _sample(engine: Engine, built: Path, job: ChainJob, _: Path) -> dict[str, FloatArray]:
    return engine.sample(built, job)
