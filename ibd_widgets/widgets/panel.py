"""The base of every widget that observes the user's choices."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as w

from ..core.progress import watched_by
from ..display.tools.markup import tag
from ..pages.parts.problems import problem_html, quietly, sentence_for
from ..pages.work.chooser import Chooser


def close_all(widget: w.Widget) -> None:
    """Close a widget's children, layout and style, which ipywidgets leaves open."""
    for child in getattr(widget, "children", ()):
        child.close()
        if not isinstance(child, Panel):
            close_all(child)
    for part in (widget.layout, getattr(widget, "style", None)):
        if part is not None:
            part.close()


class Panel(w.VBox):
    """Controls write to the model; each change of the model is written back to the controls."""

    def __init__(self, model: Chooser) -> None:
        super().__init__()
        self._model = model
        self._message = w.HTML().add_class("ibd-message")
        model.observers.append(self._revised)

    def _revised(self) -> None:
        raise NotImplementedError

    def _act(self, action: Callable[[], None], busy: bool = True) -> None:
        """Run what the user asked for, and show a sentence if it cannot be done."""
        if busy:
            self.add_class("ibd-busy")
        try:
            with quietly(), watched_by(self._show_progress):
                action()
        except (Exception, KeyboardInterrupt) as error:
            self._message.value = problem_html(sentence_for(error))
        finally:
            if busy:
                self.remove_class("ibd-busy")

    def _show_progress(self, what: str, share: float | None) -> None:
        bar = tag("progress", value=f"{share or 0:.2f}", max="1")
        self._message.value = "" if share is None else tag("p", f"{what} ", bar, role="status")

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def close(self) -> None:
        """Free the widget's controls, in the kernel and in the browser."""
        if self.comm is not None:
            self._model.observers.remove(self._revised)
            close_all(self)
        super().close()
