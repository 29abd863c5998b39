"""The slip that a taster fills in. It shows blinding codes, and never a treatment's name."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import pandas as pd

from ..designs.books.columns import CODE, family_of, trait_of
from .tools.markup import Markup, tag

_BOX = tag("span", class_="box")
_TICK = tag("span", class_="box tick")


def slip(
    title: str, about: list[str], samples: pd.DataFrame, responses: Sequence[Hashable]
) -> Markup:
    """With a table for each of the taster's questions."""
    questions = samples.groupby("block")
    lines = ["; ".join(about)] if about else []
    lines += _instructions(responses, int(questions.size().max()))
    tables = []
    for turn, (block, own) in enumerate(questions, start=1):
        # The book numbers its blocks on, and whoever types the answers in must find this one.
        caption = f"Question {turn} (block {block})" if len(questions) > 1 else ""
        tables.append(_question(caption, own, responses))
    heading = tag("h2", title)
    return tag("div", heading, *(tag("p", line) for line in lines), *tables, class_="slip together")


def _instructions(responses: Sequence[Hashable], size: int) -> Iterator[str]:
    families = set(map(family_of, responses))
    if "ranks" in families:
        yield f"Rank the samples: write 1 in the box of the best, down to {size} for the worst."
    if "best-worst" in families:
        yield "Tick one sample as the best, and another as the worst."


def _question(caption: str, samples: pd.DataFrame, responses: Sequence[Hashable]) -> Markup:
    shown = {"position": "Order", CODE: "Sample"} if CODE in samples else {"position": "Order"}
    asked = [column for response in responses for column in _answer_columns(response)]
    headings = [*shown.values(), *(heading for heading, _ in asked)]
    rows = [
        tag("tr", *(tag("td", cell) for cell in [*cells, *(blank for _, blank in asked)]))
        for cells in samples.sort_values("position")[list(shown)].itertuples(index=False)
    ]
    header = tag("tr", *(tag("th", heading) for heading in headings))
    return tag(
        "table", tag("caption", caption) if caption else "", header, *rows, class_="together"
    )


def _answer_columns(response: Hashable) -> list[tuple[object, object]]:
    """Each with its heading and what its cells hold."""
    family = family_of(response)
    trait = trait_of(response)
    if family == "normal":
        return [(response, "")]
    blanks = {"rank": _BOX} if family == "ranks" else {"best": _TICK, "worst": _TICK}
    return [(f"{trait}: {word}" if trait else word.title(), box) for word, box in blanks.items()]
