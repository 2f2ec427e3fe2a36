"""Print pip constraints that hold each dependency at the lowest version that we declare."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
bounded_tools = [tool for tool in extras["dev"] if ">=" in tool]
for requirement in project["dependencies"] + extras["dask"] + bounded_tools:
    found = re.fullmatch(r"([\w-]+)(?:\[.*\])?>=([\d.]+)[^;]*(;.*)?", requirement)
    if found is None:
        raise SystemExit(f"{requirement!r} needs a lower bound, written first, as in numpy>=1.26.")
    print(f"{found[1]}=={found[2]}{found[3] or ''}")
