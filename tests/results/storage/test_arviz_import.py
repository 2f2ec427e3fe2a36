import os
import subprocess
import sys


def test_arviz_is_imported_although_nothing_can_be_made_in_the_home(tmp_path):
    home = tmp_path / "a file"  # unlike a read-only folder, this stops root too
    home.touch()
    script = "import arviz; print(arviz.summary.__name__)"
    environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "summary\n", done.stderr
