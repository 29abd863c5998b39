"""The package's scripts and style sheets."""

from functools import cache
from importlib.resources import files


@cache
def source(*names: str) -> str:
    return "".join(files("ibd_widgets").joinpath(name).read_text("utf-8") for name in names)
