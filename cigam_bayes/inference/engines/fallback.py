"""Which engine runs a program."""

import warnings

from cigam_bayes.errors import EngineError, EngineWarning, check_choice
from cigam_bayes.inference.engines.cmdstan import CmdStan
from cigam_bayes.inference.engines.embedded import Embedded
from cigam_bayes.inference.engines.installation import cmdstan_is_present, cmdstan_problem
from cigam_bayes.inference.engines.interface import Engine, program_path

ENGINES = ("auto", "cmdstan", "embedded")


def choose_engine(name: str, program: str) -> tuple[Engine, tuple[str, ...]]:
    """An engine that has the program ready, and why `auto` passed over a CmdStan, if it did."""
    check_choice("engine", name, ENGINES)
    if name == "embedded" or (name == "auto" and not cmdstan_is_present()):
        return Embedded(), ()
    problem = cmdstan_problem()
    if problem is None:
        try:
            CmdStan().build(program_path(program))
        except EngineError as error:
            problem = str(error)
        else:
            return CmdStan(), ()
    if name == "cmdstan":
        raise EngineError(f'{problem}\nRun `cigam install-cmdstan`, or pass engine="embedded".')
    note = f"The embedded engine ran in place of CmdStan. {problem}"
    warnings.warn(note, EngineWarning, stacklevel=4)
    return Embedded(), (note,)
