"""Runs the notebooks. `python -m tests.notebook_runner [FILE ...]` stores their outputs."""

import os
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
# A warning starts with the file that raised it, which is a path on the machine that ran it.
_WARNING_PLACE = re.compile(r"^\S+\.py:\d+: (?=\w+Warning)", re.MULTILINE)
_DATA = Path(os.environ.get("CIGAM_DATA", "../../shared/data"))  # as the notebooks find it


def run(path, draws=None):
    """The executed notebook. `draws` overrides the cell that is tagged `parameters`."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if draws and "parameters" in cell.metadata.get("tags", ()):
            cell.source += f"\nDRAWS = {draws}"
    NotebookClient(
        notebook,
        timeout=1800,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": FOLDER}},
    ).execute(env={name: value for name, value in os.environ.items() if name != "MPLBACKEND"})
    for output in outputs_of(notebook):
        if "text" in output:
            output.text = _WARNING_PLACE.sub("", output.text).replace(f"{_DATA}/", "")
    return notebook


def outputs_of(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


if __name__ == "__main__":
    for path in sys.argv[1:] or NOTEBOOKS:
        nbformat.write(run(path), path)
        print(f"Stored the outputs of {Path(path).name}")
