import os
import shutil
import subprocess
import sys

from tests.support import ROOT

# One small kernel stands for all, since one decorator makes them.
USE_A_KERNEL = """
import numpy as np
from cigam_bayes.inference.compiled import compilation, vectors
print(vectors.__file__)
with compilation.on_first_compilation(lambda: print("compiled")):
    print(compilation.kernel(vectors.total_of.py_func)(np.ones(3)))
"""

IMPORT_EVERYTHING = """
import sys
import cigam_bayes
print("numba" in sys.modules)
from cigam_bayes.inference.compiled import compilation
with compilation.on_first_compilation(lambda: print("compiled")):
    import cigam_bayes.inference.order.driver
"""


def output_of(program, folder, cache):
    environment = os.environ | {"CIGAM_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).splitlines()


def copy_of_package(folder):
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "cigam_bayes", folder / "cigam_bayes", ignore=ignored)


def test_importing_compiles_nothing(tmp_path):
    assert output_of(IMPORT_EVERYTHING, ROOT, tmp_path) == ["False"]


def test_kernels_are_cached_outside_a_read_only_package_until_its_source_changes(tmp_path):
    package, cache = copy_of_package(tmp_path), tmp_path / "cache"
    order = package / "inference" / "order"
    files = sorted(package.rglob("*"))
    order.chmod(0o555)
    try:
        first, second = (output_of(USE_A_KERNEL, tmp_path, cache) for _ in range(2))
    finally:
        order.chmod(0o755)
    assert first == [str(order.with_name("compiled") / "vectors.py"), "compiled", "3.0"]
    assert second == [first[0], "3.0"]
    assert sorted(package.rglob("*")) == files

    with (order / "swaps.py").open("a") as source:
        source.write("# changed\n")
    assert output_of(USE_A_KERNEL, tmp_path, cache) == first


def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path):
    copy_of_package(tmp_path)
    (tmp_path / "a file").touch()
    assert output_of(USE_A_KERNEL, tmp_path, tmp_path / "a file")[1:] == ["compiled", "3.0"]
