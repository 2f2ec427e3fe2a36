"""Stan through cmdstanpy and the user's CmdStan, compiled once into the user's cache."""

import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import ClassVar

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import EngineError, InputError
from cigam_bayes.inference.caches import cache_folder
from cigam_bayes.inference.engines.interface import PROGRESS_EVERY, STATISTICS, ChainJob
from cigam_bayes.inference.engines.tethered import call_tethered
from cigam_bayes.io.replacing import check_room, check_writable, replacing

_INCLUDE = re.compile(r"^[ \t]*#include[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_SUFFIX = ".exe" if os.name == "nt" else ""
_ROOM_TO_BUILD = 100_000_000  # bytes, for the compiler's own files too


class CmdStan:
    name: ClassVar[str] = "cmdstan"

    def build(self, program: Path) -> Path:
        """The program's executable, compiled unless the cache holds it."""
        import cmdstanpy
        from filelock import FileLock

        source = with_includes(program)
        try:
            key = _build_key(source, Path(cmdstanpy.cmdstan_path()))
            executable = _place_for(Path(key, program.stem + _SUFFIX))
            if not executable.exists():
                executable.parent.mkdir(parents=True, exist_ok=True)
                # One lock for all programs: a first build also writes inside CmdStan's own folder.
                with FileLock(executable.parents[1] / "build.lock"):
                    if not executable.exists():
                        _compile(source, executable)
        except OSError as error:
            raise EngineError(
                f"Could not build {program.name}: {error}. "
                "Set CIGAM_CACHE to a folder that has room and that you may write to."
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


def _place_for(name: Path) -> Path:
    """In the cache if it is there or would fit, else in a folder that lasts for this run."""
    with suppress(OSError, InputError):
        cached = cache_folder("stan") / name
        if not cached.exists():
            check_writable(cached.parent)
            check_room(cached.parent, _ROOM_TO_BUILD)
        return cached
    return Path(_folder_for_this_run().name) / name


@cache
def _folder_for_this_run() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="cigam-", ignore_cleanup_errors=True)


def _compile(source: str, executable: Path) -> None:
    print(f"Compiling {executable.stem} with CmdStan; this happens once.", file=sys.stderr)
    said: list[str] = []
    build = partial(_compile_in, source, executable)
    # Make cannot take a path with spaces, and a temporary folder may not allow programs to run.
    plain = re.fullmatch(r"[\w./\\:-]+", str(executable.parent), re.ASCII)
    code, _ = call_tethered(build, said.extend, scratch_in=executable.parent if plain else None)
    if code != 0:
        raise RuntimeError("".join(said).strip() or f"(nothing; its exit code was {code})")


def _compile_in(source: str, executable: Path, scratch: Path) -> None:
    import cmdstanpy

    cmdstanpy.disable_logging()  # the error holds all that the compiler said
    # Built apart and moved in whole, so that an interrupted build is never taken for a good one.
    copy = scratch / f"{executable.stem}.stan"
    copy.write_text(source, encoding="utf-8")
    built = cmdstanpy.CmdStanModel(stan_file=copy).exe_file
    with replacing(executable) as temporary:
        shutil.copy(built, temporary)
