"""An IPython shell in this process, which leaves the process as it found it."""

import atexit
import builtins
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config


@contextmanager
def temporary_shell() -> Iterator[InteractiveShell]:
    """It works in an empty folder, so that a notebook leaves no files behind."""
    if InteractiveShell.initialized():
        raise RuntimeError("Notebooks cannot be run from within IPython, whose shell they need.")
    names = [(module, set(vars(module))) for module in (builtins, sys)]
    config = Config({"HistoryManager": {"enabled": False}})
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shell = InteractiveShell.instance(config=config, ipython_dir=folder)
        shell.display_formatter.active_types = shell.display_formatter.format_types
        shell.display_formatter.ipython_display_formatter.enabled = True
        try:
            yield shell
        finally:
            shell.cleanup()
            atexit.unregister(shell.atexit_operations)
            InteractiveShell.clear_instance()
            # Libraries take names such as __IPYTHON__ and sys.ps1 to mean that a user is present.
            for module, before in names:
                for name in set(vars(module)) - before:
                    delattr(module, name)
