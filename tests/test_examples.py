"""The notebooks and the manual: their code runs, and their links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys

import nbformat
import pytest

import cigam_bayes as cb
from cigam_bayes.cli import cigam
from tests.notebook_runner import NOTEBOOKS, outputs_of, run
from tests.support import ROOT, data_path

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def anchors(page):
    """Those that GitHub makes of the page's headings."""
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs_of(notebook))


@pytest.mark.examples
@each(NOTEBOOKS)
def test_a_notebook_runs(path):
    if "CIGAM_DATA" in path.read_text("utf-8"):
        data_path("world-trade")
    assert pictures(run(path, draws=100)) == pictures(nbformat.read(path, as_version=4))


@each(NOTEBOOKS)
def test_a_stored_notebook_shows_pictures_and_no_local_path(path):
    notebook = nbformat.read(path, as_version=4)
    assert pictures(notebook) > 0
    for output in outputs_of(notebook):
        assert output.output_type != "error"
        text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
        assert not re.search(r"(?<![\w.>/<])/[a-z]\w+/\w|[A-Z]:\\", text)


@pytest.mark.examples
@each([page for page in PAGES if blocks(page, "python")])
def test_the_python_of_a_page_runs_in_an_empty_folder(path, tmp_path):
    script = tmp_path / "example.py"
    script.write_text("\n".join(blocks(path, "python")), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, script],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONUTF8": "1"},
    )
    assert done.returncode == 0, done.stderr


def test_every_command_in_the_manual_parses():
    shell = "".join(block for page in PAGES for block in blocks(page, "(?:sh|bash|console)"))
    lines = re.findall(r"^(?:\$ )?cigam (.+)$", shell.replace("\\\n", ""), re.M)
    assert lines
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        cigam.commands[name].make_context(name, arguments)


@each(PAGES)
def test_links_lead_to_files_and_headings(path):
    def exists(name, anchor):
        target = path.parent / name if name else path
        return target.exists() and (not anchor or anchor in anchors(target))

    text = path.read_text("utf-8")
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', text)
    assert [link for link in links if not exists(*link)] == []


def test_the_reference_names_everything_public():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    methods = [name for kind in (cb.CIGAM, cb.Fit) for name in vars(kind) if name[0] != "_"]
    flags = [one.opts[0] for command in cigam.commands.values() for one in command.params]
    names = [*cb.__all__, *methods, *cigam.commands, *(flag for flag in flags if flag[0] == "-")]
    assert [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", text)] == []
