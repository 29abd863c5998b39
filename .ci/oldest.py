"""Print pip constraints that pin each dependency to the oldest version that the project allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    name, oldest = re.match(r"([\w.-]+)>=([\d.]+)", requirement).groups()
    print(f"{name}=={oldest}")
