"""Sharing a page's panels between two columns, so that the main ones show together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...display.tools.markup import Markup, joined, tag

Breadth = Literal["narrow", "medium", "broad", "whole"]


@dataclass(frozen=True)
class Section:
    """A panel as HTML, with as much about its size as placing it needs."""

    html: Markup
    height: float  # a guess, in pixels
    breadth: Breadth = "narrow"


def in_columns(sections: Sequence[Section]) -> Markup:
    """The first two stand side by side. Each other joins the shorter column, or goes below.

    Only the right column can widen, so a wider table goes there if there is room, or else below.
    """
    left: list[Section] = []
    right: list[Section] = []
    below: list[Section] = []
    if len(sections) > 1 and sections[0].breadth == "broad" and sections[1].breadth == "narrow":
        sections = [sections[1], sections[0], *sections[2:]]
    for section in sections:
        if section.breadth == "whole" or (section.breadth == "broad" and right):
            below.append(section)
        elif not left:
            left.append(section)
        elif _height(right) < _height(left):
            right.append(section)
        else:
            (left if section.breadth == "narrow" else below).append(section)
    columns = (tag("div", _html(each), class_="ibd-column") for each in (left, right) if each)
    beside = tag("div", *columns, class_="ibd-columns")
    return joined([beside, tag("div", _html(below), class_="ibd-below")])


def _height(column: Sequence[Section]) -> float:
    return sum(section.height for section in column)


def _html(sections: Sequence[Section]) -> Markup:
    return joined(section.html for section in sections)
