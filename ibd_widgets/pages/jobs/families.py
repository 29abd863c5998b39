"""The families of design that the picker can browse, and the sizes that each asks for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ... import designs
from ...designs.design import Design
from ..parts.entries import parse_numbers
from ..parts.form import Form, named
from ..parts.page import Page
from .job import Asker, Build, Plan


@dataclass(frozen=True)
class Family:
    """A call in `designs`, with keywords that it always gets, and those of each kind on offer."""

    function: Callable[..., Design]
    sizes: dict[str, int]  # in the order of the arguments, with the value to start from
    options: dict[str, Any] = field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = field(default_factory=dict)


# In these fields, 0 asks for the smallest design on offer.
OPTIONAL = ("λ (0: least)", "r (0: least)")

_SEEDED = {"seed": 1}
_SHARED: dict[str, dict[str, Any]] = {
    "New rows and columns": {},
    "Same columns": {"shared": "column"},
    "Same rows and columns": {"shared": ["row", "column"]},
}
_SUBCLASSES: dict[str, dict[str, Any]] = {"Any": {}} | {
    name.capitalize(): {"subclass": name} for name in ("singular", "semi-regular", "regular")
}

FAMILIES = {
    "Balanced (BIBD)": Family(designs.bibd, {"Treatments": 7, "Block size": 3, OPTIONAL[0]: 0}),
    "Doubly balanced": Family(designs.doubly_balanced, {"Treatments": 8, "Block size": 4}),
    "Group divisible": Family(
        designs.group_divisible,
        {"Groups": 4, "Group size": 2, "Block size": 3, OPTIONAL[1]: 0},
        variants=_SUBCLASSES,
    ),
    "Triangular": Family(designs.triangular, {"Elements": 5, "Block size": 4, OPTIONAL[1]: 4}),
    "Rectangular": Family(
        designs.rectangular, {"Rows": 3, "Columns": 4, "Block rows": 2, "Block columns": 3}
    ),
    "Square lattice": Family(designs.square_lattice, {"Block size": 4, "Replicates": 3}),
    "Cyclic": Family(designs.cyclic, {"Treatments": 9}),
    "Complete blocks": Family(designs.complete_blocks, {"Treatments": 5, "Blocks": 4}),
    "Latin square": Family(designs.latin_square, {"Treatments": 5, "Squares": 1}, _SEEDED, _SHARED),
    "Graeco-Latin square": Family(designs.graeco_latin_square, {"Treatments": 5}, _SEEDED),
    "Youden square": Family(designs.youden, {"Treatments": 7, "Block size": 3}, _SEEDED),
    "Searched (alpha and others)": Family(
        designs.search,
        {"Treatments": 24, "Block size": 4, "Replicates": 3},
        variants={"Resolvable": {"resolvable": True}, "Not resolvable": {}},
    ),
}

_SHARED_SETTINGS = {"Block size": "k", "Replicates": "replicates", "Blocks": "blocks"}


def textbook_family(asker: Asker, form: Form) -> Build:
    name = form.menu(asker.setting("family", ""), "Family", "The kind of design", named(FAMILIES))
    family = FAMILIES[name]
    args: list[object] = []
    typed = None
    for label, start in family.sizes.items():
        if label == "Treatments":
            typed = asker.treatments(form, start)
            continue
        key = _SHARED_SETTINGS.get(label, f"{name}: {label}")
        size = asker.number(form, key, start, label, "A size of the design")
        args.append(None if label in OPTIONAL and not size else size)
    listed_names = None
    if typed is None:  # the sizes give the number of treatments
        tip = "Paste a column, or put commas between them"
        listed_names = asker.names(form, "names", "", "Names", "name", tip, "1, 2, 3, …")
    options = dict(family.options)
    if family.variants:
        tip = "The variant within the family"
        kinds = named(family.variants)
        options |= family.variants[form.menu(asker.setting("variant", ""), "Kind", tip, kinds)]
    if family.function is designs.latin_square:
        options["replicates"] = args.pop()
    initial = None
    if family.function is designs.cyclic:
        tip = "Treatments that are shifted round"
        initial = form.text(asker.setting("initial", "1, 2, 4"), "Initial block", tip)

    def build(page: Page) -> Plan:
        names = listed_names().names if listed_names else None
        sizes = list(args)
        if typed is not None:
            names = typed().names
            sizes.insert(0, typed().count)
        if initial is not None:
            sizes.append(parse_numbers(initial, "treatments"))
        return Plan(asker.slowly(page, "design", family.function, *sizes, **options), names=names)

    return build
