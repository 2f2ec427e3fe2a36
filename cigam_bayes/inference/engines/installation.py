"""Finding out whether the user's CmdStan can be used, and installing one."""

import os
import shutil
from pathlib import Path

from cigam_bayes.errors import EngineError

OLDEST_CMDSTAN = (2, 37)  # what cmdstanpy 2 accepts

_TOOLCHAIN_HELP = (
    "On Debian or Ubuntu run `sudo apt install build-essential`; on macOS, "
    "`xcode-select --install`; on Windows, install RTools."
)


def cmdstan_is_present() -> bool:
    """Whether the user has a CmdStan at all, working or not. Quick: it imports nothing."""
    return bool(os.environ.get("CMDSTAN")) or any(Path.home().glob(".cmdstan/cmdstan-*"))


def cmdstan_problem() -> str | None:
    """Why CmdStan cannot be used, or None if it looks usable."""
    if not cmdstan_is_present():
        return "CmdStan is not installed."
    import cmdstanpy

    try:
        home = Path(cmdstanpy.cmdstan_path())
    except ValueError as error:
        return str(error)
    version = cmdstanpy.cmdstan_version()
    if version is not None and version < OLDEST_CMDSTAN:
        found, needed = (".".join(map(str, v)) for v in (version, OLDEST_CMDSTAN))
        return f"The CmdStan at {home} is version {found}, and {needed} or later is needed."
    if not any(home.glob("bin/stanc*")):
        return f"The CmdStan at {home} has not been built: it has no bin/stanc."
    return None


def install_cmdstan(
    *, version: str | None = None, folder: Path | None = None, overwrite: bool = False
) -> Path:
    """Download and build CmdStan, and return its folder. Progress goes to standard output."""
    # cmdstanpy.install_cmdstan would turn the cause of a failure into a bare False.
    from cmdstanpy.install_cmdstan import CmdStanInstallError, InstallationSettings, run_install

    on_windows = os.name == "nt"  # where cmdstanpy fetches a toolchain itself
    if not on_windows and (missing := _missing_tools()):
        raise EngineError(
            f"CmdStan needs {' and '.join(missing)}, which could not be found. {_TOOLCHAIN_HELP} "
            "Until then, fits run on the embedded engine, which needs no compiler."
        )
    try:
        settings = InstallationSettings(
            version=version,
            dir=None if folder is None else str(folder.resolve()),
            overwrite=overwrite,
            compiler=on_windows,
            progress=True,
            cores=min(os.cpu_count() or 1, 4),
        )
        run_install(settings)
    except CmdStanInstallError as error:
        raise EngineError(
            f"CmdStan was downloaded but could not be built. {_TOOLCHAIN_HELP} "
            f"The installer said:\n{error}"
        ) from error
    except (RuntimeError, ValueError, OSError) as error:
        cause = f" ({error.__cause__})" if error.__cause__ else ""
        raise EngineError(
            f"CmdStan could not be downloaded and unpacked. The installer said: {error}{cause}\n"
            "It comes from github.com: check your connection, any proxy (HTTPS_PROXY) and the "
            "folder's permissions, or install CmdStan another way and set CMDSTAN to its folder. "
            "Until then, fits run on the embedded engine, which needs no download."
        ) from error
    return Path(settings.dir, f"cmdstan-{settings.version}")


def _missing_tools() -> list[str]:
    compilers = os.environ.get("CXX", "").split()[:1] or ["g++", "clang++"]
    makes = os.environ.get("MAKE", "").split()[:1] or ["make"]
    wanted = {f"a C++ compiler ({' or '.join(compilers)})": compilers, "GNU make": makes}
    return [tool for tool, commands in wanted.items() if not any(map(shutil.which, commands))]
