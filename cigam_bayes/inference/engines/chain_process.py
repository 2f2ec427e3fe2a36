"""One chain of either engine, in a process of its own.

Neither stanli nor cmdstanpy can be stopped from another thread, and both report progress by
printing. A process can be stopped at once, its output is ours alone, and a crash in an engine
does not take the user's notebook with it. The child ends when its standard input closes, so it
never outlives its parent.
"""

import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import EngineError
from cigam_bayes.inference.engines.interface import ChainJob, Engine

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
    built = engine.build(program)
    console = Console()
    with tempfile.TemporaryDirectory(prefix="cigam-") as scratch:
        Path(scratch, "job").write_bytes(pickle.dumps((engine, built, job)))
        with _start(scratch) as child:
            assert child.stdin is not None
            reader = threading.Thread(target=console.read, args=(child.stdout,), daemon=True)
            reader.start()
            try:
                while reader.is_alive():
                    reader.join(0.1)
                    report(console.iterations)
                child.wait()
            finally:
                child.stdin.close()
                try:
                    child.wait(2)
                except subprocess.TimeoutExpired:
                    child.kill()
                reader.join(2)
        if child.returncode != 0:
            said = "\n".join(dict.fromkeys(console.messages)) or "(nothing)"
            raise EngineError(
                f"A chain failed on the {engine.name} engine, with exit code {child.returncode}. "
                f"The engine said:\n{said}"
            )
        with np.load(Path(scratch, "draws.npz")) as saved:
            return dict(saved), console


def _start(scratch: str) -> subprocess.Popen[str]:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "PYTHONIOENCODING": "utf-8",
        "TMPDIR": scratch,  # so that a stopped CmdStan leaves no files behind
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-u", "-P", "-m", __name__, scratch],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=environment,
        start_new_session=True,
    )


def _end_with_parent() -> None:
    os.read(0, 1)
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(os.getpid())], check=False)
    else:
        os.killpg(os.getpid(), signal.SIGKILL)


def _child(scratch: str) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    engine, built, job = pickle.loads(Path(scratch, "job").read_bytes())
    try:
        draws = engine.sample(built, job)
    except (RuntimeError, ValueError) as error:
        sys.exit(str(error))
    np.savez(Path(scratch, "draws.npz"), **draws)


if __name__ == "__main__":
    _child(sys.argv[1])
