"""The one place where errors become sentences. JupyterLab would hide them otherwise."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ...core.advice import message_of
from ...core.errors import IbdError, IbdWarning
from ...display.tools.markup import Markup, tag

logger = logging.getLogger("ibd_widgets")


def sentence_for(error: BaseException) -> str:
    if isinstance(error, IbdError):
        return message_of(error)
    if isinstance(error, KeyboardInterrupt):
        return "The work was interrupted; change a control to start again."
    logger.error("A widget failed", exc_info=error)
    return f"This is a fault in ibd_widgets, not in your choices ({type(error).__name__}: {error})."


def problem_html(sentence: str) -> Markup:
    return tag("p", sentence, class_="ibd-problem", role="alert") if sentence else Markup()


@contextmanager
def quietly() -> Iterator[None]:
    """Views show the package's warnings as notes; printed, they would only reach the log."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IbdWarning)
        yield
