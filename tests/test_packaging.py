"""What pip is asked to install, on systems that we cannot run."""

import subprocess
import sys
import tomllib
import zipfile
from email import message_from_bytes

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT

DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def allows(name, version, system, machine):
    """Whether that version is installed there; None if the package is not asked for."""
    place = {"sys_platform": system, "platform_machine": machine}
    needs = [need for need in map(Requirement, DECLARED) if need.name == name]
    needs = [need for need in needs if need.marker is None or need.marker.evaluate(place)]
    return all(version in need.specifier for need in needs) if needs else None


def test_only_windows_on_arm_is_declared_without_stanli():
    assert allows("stanli", "0.24.0", "win32", "ARM64") is None
    for place in (("win32", "AMD64"), ("darwin", "arm64"), ("linux", "aarch64")):
        assert allows("stanli", "0.24.0", *place)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems need no build hook")
@pytest.mark.parametrize(
    ("tag", "has_stanli"),
    [("manylinux_2_28_x86_64", True), ("manylinux_2_17_x86_64", False), ("musllinux_1_2", False)],
)
def test_a_wheel_needs_stanli_only_where_it_can_be_had(tmp_path, tag, has_stanli):
    pytest.importorskip("hatchling")
    script = (
        f"import packaging.tags; packaging.tags.platform_tags = lambda: [{tag!r}]\n"
        f"import hatchling.build; hatchling.build.build_wheel({str(tmp_path)!r})"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        [metadata] = (name for name in wheel.namelist() if name.endswith("/METADATA"))
        needs = message_from_bytes(wheel.read(metadata)).get_all("Requires-Dist")
    names = {Requirement(need).name for need in needs}
    assert "numba" in names and ("stanli" in names) == has_stanli


def test_the_version_is_the_same_everywhere():
    from cigam_bayes import __version__

    assert f'\nversion = "{__version__}"\n' in (ROOT / "pyproject.toml").read_text()
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
