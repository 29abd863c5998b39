"""A page of the reference for each public name, made from its docstring and its result's."""

import inspect
import re
from functools import cache, cached_property, reduce
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

import ibd_widgets
from ibd_widgets.core.result import Result
from ibd_widgets.display.report import Report

from .markdown import write_page

# A paragraph of nothing but names, in api.md, stands for a table of them.
_LIST_OF_NAMES = re.compile(r"(?m)^(?:`[\w.]+`[,\s]*?)+(?=\n\n|\n\Z)")


def write_pages(app: Sphinx) -> None:
    for name in _listed(app.srcdir):
        write_page(Path(app.srcdir) / "reference" / f"{name}.rst", _page(name))


def add_tables(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "api":
        source[0] = _LIST_OF_NAMES.sub(lambda found: _table(_names(found[0])), source[0])


def link_calls(app: Sphinx, page: nodes.document, name_of_page: str) -> None:
    """Code such as `ibd.compare(fit)`, in any page's text, leads to the call's reference."""
    names = {name.rpartition(".")[2]: name for name in _listed(app.srcdir)}
    for code in list(page.findall(nodes.literal)):
        call = re.match(r"(?:ibd\.)?(?:(?:designs|datasets|widgets)\.)?(\w+)\(", code.astext())
        if call and call[1] in names and not isinstance(code.parent, nodes.reference | nodes.title):
            address = app.builder.get_relative_uri(name_of_page, f"reference/{names[call[1]]}")
            link = nodes.reference(internal=True, refuri=address)
            code.replace_self(link)
            link += code


@cache
def _listed(folder: Path) -> list[str]:
    index = (Path(folder) / "api.md").read_text("utf-8")
    return [name for found in _LIST_OF_NAMES.findall(index) for name in _names(found)]


def _names(text: str) -> list[str]:
    return re.findall(r"`([\w.]+)`", text)


def _thing(name: str) -> object:
    return reduce(getattr, name.split("."), ibd_widgets)


def _table(names: list[str]) -> str:
    lines = ["| Name | What it does |", "|---|---|"]
    for name in names:
        summary = inspect.getdoc(_thing(name)).partition("\n")[0]
        lines.append(f"| [`{name}`](reference/{name}.rst) | {summary} |")
    contents = [f"reference/{name}" for name in names]
    return "\n".join([*lines, "", "```{toctree}", ":hidden:", *contents, "```"])


def _page(name: str) -> str:
    thing = _thing(name)
    module, _, short = f"ibd_widgets.{name}".rpartition(".")
    parts = [_heading(f"ibd.{name}", "="), f".. currentmodule:: {module}\n"]
    if inspect.isclass(thing):
        parts.append(_class(short + _parameters(thing), thing))
    else:
        parts.append(f".. autofunction:: {short}\n")
        for result in results_of(thing):
            parts.append(_heading(f"The result: {result.__name__}", "-"))
            parts.append(f".. currentmodule:: {result.__module__}\n")
            parts.append(_class(f"{result.__name__}()", result, is_result=True))
    return "\n".join(parts)


def _parameters(kind: type) -> str:
    """Those of our own `__init__`. For a widget, Sphinx would show the `*args` of its `__new__`."""
    if issubclass(kind, BaseException):
        return "()"
    _, *parameters = inspect.signature(kind.__init__).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}\n"


def _class(name: str, kind: type, is_result: bool = False) -> str:
    lines = [f".. autoclass:: {name}"]
    if members := [each for each in members_of(kind) if each not in listed_attributes(kind)]:
        lines.append(f"   :members: {', '.join(members)}")
    if is_result and kind is Report:  # several calls return one
        lines.append("   :no-index:")
    if issubclass(kind, Result):
        lines += ["", "It also has :doc:`what every result has </api>`."]
    return "\n".join([*lines, ""])


def members_of(kind: type) -> list[str]:
    """Our own properties and methods, less those that all results share."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("ibd_widgets")]
    members = {
        name: None
        for base in ours
        for name, member in vars(base).items()
        if not name.startswith("_")
        and not (issubclass(kind, Result) and hasattr(Result, name))
        and (inspect.isroutine(member) or isinstance(member, property | cached_property))
    }
    return list(members)


def listed_attributes(kind: type) -> list[str]:
    """The names that the class's docstring explains, under Attributes."""
    section = inspect.getdoc(kind).partition("Attributes\n---")[2]
    entries = re.findall(r"(?m)^([\w, ]+?)(?: : .*)?\n    \S", re.split(r"\n\w+\n---", section)[0])
    return [name for entry in entries for name in entry.split(", ")]


def results_of(call: object) -> list[type]:
    """What the call returns, and then the results that can be reached only through that."""
    kinds = _kinds_of_result()
    returned = kinds.get(_returned_by(call))
    if returned is None or returned is ibd_widgets.Design:  # which has a page of its own
        return []
    calls = [getattr(ibd_widgets, name) for name in ibd_widgets.__all__]
    with_a_page = {_returned_by(each) for each in calls if inspect.isfunction(each)} | {"Design"}
    held = [_returned_by(_getter(returned, name)) for name in members_of(returned)]
    return [returned, *(kinds[name] for name in held if name in kinds.keys() - with_a_page)]


def _kinds_of_result() -> dict[str, type]:
    return {kind.__name__: kind for kind in [*Result.__subclasses__(), Report]}


def _getter(kind: type, name: str) -> object:
    member = getattr(kind, name)
    return getattr(member, "fget", None) or getattr(member, "func", member)


def _returned_by(call: object) -> str:
    return str(inspect.signature(call).return_annotation).removesuffix(" | None")
