"""Stan through cmdstanpy and the user's CmdStan, compiled once into the user's cache."""

import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import ClassVar

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import EngineError
from cigam_bayes.inference.caches import cache_folder
from cigam_bayes.inference.engines.interface import PROGRESS_EVERY, STATISTICS, ChainJob

_INCLUDE = re.compile(r"^[ \t]*#include[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_SUFFIX = ".exe" if os.name == "nt" else ""


class CmdStan:
    name: ClassVar[str] = "cmdstan"

    def build(self, program: Path) -> Path:
        """The program's executable, compiled unless the cache holds it."""
        import cmdstanpy
        from filelock import FileLock

        source = with_includes(program)
        try:
            home = Path(cmdstanpy.cmdstan_path())
            cache = cache_folder("stan")
            executable = cache / _build_key(source, home) / (program.stem + _SUFFIX)
            if not executable.exists():
                executable.parent.mkdir(parents=True, exist_ok=True)
                # One lock for all programs: a first build also writes inside CmdStan's own folder.
                with FileLock(cache / "build.lock"):
                    if not executable.exists():
                        _compile(source, executable)
        except OSError as error:
            raise EngineError(
                f"Could not build {program.name} in the cache: {error}. "
                "Set CIGAM_CACHE to a folder that you can write to."
            ) from error
        except (ValueError, RuntimeError) as error:
            raise EngineError(
                f"CmdStan could not build {program.name}. It said:\n{error}"
            ) from error
        return executable

    def sample(self, built: Path, job: ChainJob) -> dict[str, FloatArray]:
        import cmdstanpy

        # Its log only repeats the console, with a time of day that would make equal fits differ.
        cmdstanpy.disable_logging()
        adapts = job.warmup > 0
        fit = cmdstanpy.CmdStanModel(exe_file=built).sample(
            data=job.data,
            inits=job.inits,
            chains=1,
            seed=job.seed,
            iter_warmup=job.warmup,
            iter_sampling=job.draws,
            adapt_engaged=adapts,
            adapt_delta=job.target_accept if adapts else None,
            max_treedepth=job.max_treedepth,
            metric=job.metric,
            sig_figs=17,  # every bit of a double; the default would tie close ranks
            refresh=PROGRESS_EVERY,
            show_console=True,
        )
        statistics = fit.method_variables()
        return {name: fit.stan_variable(name) for name in job.outputs} | {
            name: statistics[name][:, 0] for name in STATISTICS
        }


def with_includes(program: Path, root: Path | None = None) -> str:
    """The program as one text. Make cannot pass on an include path that holds a space."""
    folder = root or program.parent
    text = program.read_text(encoding="utf-8")
    return _INCLUDE.sub(lambda line: with_includes(folder / line[1], folder), text)


def _build_key(source: str, home: Path) -> str:
    # The makefile holds CmdStan's version, and make/local the user's options. The executable
    # links to libraries under `home`, and a cache may be shared by several kinds of machine.
    settings = [file for file in (home / "makefile", home / "make" / "local") if file.exists()]
    flags = [os.environ.get(name, "") for name in ("CXX", "CXXFLAGS", "STANCFLAGS", "STAN_THREADS")]
    parts = [source, str(home), sys.platform, platform.machine(), *flags]
    digest = hashlib.sha256(repr([parts, [file.read_bytes() for file in settings]]).encode())
    return digest.hexdigest()[:16]


def _compile(source: str, executable: Path) -> None:
    import cmdstanpy

    print(f"Compiling {executable.stem} with CmdStan; this happens once.", file=sys.stderr)
    # Built apart and moved in whole, so that an interrupted build is never taken for a good one.
    with tempfile.TemporaryDirectory(dir=executable.parent) as scratch:
        copy = Path(scratch, executable.stem + ".stan")
        copy.write_text(source, encoding="utf-8")
        shutil.move(cmdstanpy.CmdStanModel(stan_file=copy).exe_file, executable)
