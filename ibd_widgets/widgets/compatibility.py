"""Stops with one sentence, on import, where the widgets could only fail obscurely."""

import ipywidgets

from ..core.errors import IbdError

# pip installs a newer one, but a kernel that has already loaded its own keeps that.
if int(ipywidgets.__version__.split(".")[0]) < 8:
    raise IbdError(
        f"The widgets need ipywidgets 8, and this kernel has {ipywidgets.__version__}, as Colab "
        "does; use JupyterLab or Notebook 7, or the plain calls such as analyze, which work here."
    )
