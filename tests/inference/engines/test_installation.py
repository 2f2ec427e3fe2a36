"""Installing CmdStan, with cmdstanpy's own installer and a stand-in for the download."""

import io
import os
import random
import sys
import tarfile
from pathlib import Path
from urllib.error import URLError

import cmdstanpy  # noqa: F401
import pytest

import cigam_bayes as cb
from cigam_bayes.inference.engines import installation

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-in is built by a shell")

INSTALLER = sys.modules["cmdstanpy.install_cmdstan"]
MAKEFILE = """\
CMDSTAN_VERSION := {version}
build:
\t{build}
examples/bernoulli/bernoulli:
\tmkdir -p examples/bernoulli; touch $@
"""
GOOD_BUILD = "mkdir -p bin; touch bin/stanc bin/stansummary bin/diagnose"


def archive(build=GOOD_BUILD):
    files = {"makefile": MAKEFILE.format(version="2.39.0", build=build).encode()}
    files["large"] = random.Random(0).randbytes(100_000)
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as tar:
        top = tarfile.TarInfo("cmdstan-2.39.0")
        top.type, top.mode = tarfile.DIRTYPE, 0o755
        tar.addfile(top)
        for name, data in files.items():
            member = tarfile.TarInfo(f"{top.name}/{name}")
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    def unreachable(*args, **kwargs):
        raise URLError("the network is down")

    for place in ("urllib.request.urlopen", "urllib.request.urlretrieve"):
        monkeypatch.setattr(place, unreachable)
    monkeypatch.setattr(INSTALLER, "do_command", unreachable)
    monkeypatch.setattr(INSTALLER, "sleep", lambda _: None)
    monkeypatch.setattr(INSTALLER.progbar, "allow_show_progress", lambda: False)
    monkeypatch.setenv("CXX", "sh")


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Installs into tmp_path/into, from a server that answers every request with these bytes."""

    def run(served, version="2.39.0", **options):
        (tmp_path / "download").write_bytes(served)
        monkeypatch.setattr("urllib.request.urlopen", lambda *_: io.BytesIO(served))
        monkeypatch.setattr(
            "urllib.request.urlretrieve", lambda *_, **__: (tmp_path / "download", None)
        )
        return installation.install_cmdstan(version=version, folder=tmp_path / "into", **options)

    return run


def test_a_missing_compiler_is_explained(monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(cb.EngineError, match=r"no-such-compiler.*build-essential"):
        installation.install_cmdstan()


@pytest.mark.parametrize(("version", "said"), [(None, "network is down"), ("2.39.0", "Connection")])
def test_a_failed_connection_is_explained(tmp_path, version, said):
    with pytest.raises(cb.EngineError, match=f"could not be downloaded.*{said}"):
        installation.install_cmdstan(version=version, folder=tmp_path)


@pytest.mark.parametrize(
    ("served", "version"),
    [
        (b"<html>Sign in to the proxy</html>", "2.39.0"),
        (b"<html>Sign in to the proxy</html>", None),
        (b'{"message": "rate limit"}', None),
        (archive()[:50_000], "2.39.0"),
    ],
    ids=["page for the archive", "page for the version", "refusal", "truncated"],
)
def test_a_bad_download_blames_the_download(install, tmp_path, served, version):
    with pytest.raises(cb.EngineError, match=r"(?s)could not be downloaded.*proxy") as caught:
        install(served, version)
    assert "build-essential" not in str(caught.value)
    assert list((tmp_path / "into").iterdir()) == []


def test_a_failed_overwrite_leaves_the_working_cmdstan(install):
    home = install(archive())
    with pytest.raises(cb.EngineError, match="could not be downloaded"):
        install(b"", overwrite=True)
    with pytest.raises(cb.EngineError, match=r"(?s)could not be built.*no such header"):
        install(archive("@echo no such header; false"), overwrite=True)
    assert list(home.parent.iterdir()) == [home] and (home / "bin" / "stanc").exists()
    assert install(b"") == home


@pytest.mark.parametrize("version", ["2.33.1", "v2.36.0", "git:v2.30.0", "newest"])
def test_a_version_that_cannot_serve_is_refused_before_any_download(tmp_path, version):
    with pytest.raises(cb.InputError, match=r"2\.37"):
        installation.install_cmdstan(version=version, folder=tmp_path)


def test_a_git_branch_gives_its_folder_unless_it_is_too_old(install, monkeypatch):
    def clone(command):
        Path(command[-1]).mkdir()
        version = "2.39.0" if "feature/new" in command else "2.30.0"
        Path(command[-1], "makefile").write_text(MAKEFILE.format(version=version, build=GOOD_BUILD))

    monkeypatch.setattr(INSTALLER, "do_command", clone)
    assert (install(b"", "git:feature/new") / "bin" / "stanc").exists()
    with pytest.raises(cb.InputError, match=r"2\.30\.0 is too old"):
        install(b"", "git:ancient")
