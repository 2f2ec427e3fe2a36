import os

import pytest
from hypothesis import settings

from cigam_bayes.inference.engines.installation import cmdstan_problem

os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", params=["embedded", "cmdstan"])
def engine(request):
    """Each engine's name in turn. One that is not installed skips."""
    if request.param == "cmdstan" and (problem := cmdstan_problem()):
        pytest.skip(f"engine cmdstan: {problem}")
    return request.param


def pytest_terminal_summary(terminalreporter):
    problem = cmdstan_problem()
    skipped = f"skipped: cmdstan ({problem})" if problem else "cmdstan; none skipped"
    terminalreporter.write_line(f"Stan engines: embedded{';' if problem else ','} {skipped}")
