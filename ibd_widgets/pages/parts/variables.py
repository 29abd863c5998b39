"""Names for generated code that leave the user's own variables alone."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import count
from typing import Any

from IPython.core.getipython import get_ipython

# By the hash of each piece of code that was offered, the variables that it sets.
_OFFERED: dict[int, frozenset[str]] = {}


def notebook_variables() -> dict[str, Any]:
    shell = get_ipython()
    return dict(shell.user_ns) if shell else {}


def users_names() -> set[str]:
    """The notebook's variables, less those that were last set by running our code unchanged."""
    variables = notebook_variables()
    ours: set[str] = set()
    for cell in variables.get("In", ()) if isinstance(variables.get("In"), list) else ():
        if (made := _OFFERED.get(hash(str(cell).strip()))) is not None:
            ours |= made
        else:  # whatever the user has since worked with is theirs
            ours = {name for name in ours if not re.search(rf"\b{name}\b", str(cell))}
    return variables.keys() - ours


def free_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}_{number}" for number in count(2))
    return name if name not in taken else next(each for each in numbered if each not in taken)


def _names_in(code: ast.AST) -> list[ast.Name]:
    return [node for node in ast.walk(code) if isinstance(node, ast.Name)]


def _in_order(statements: Iterable[ast.stmt]) -> Iterator[ast.AST]:
    """The pieces of some code as they run. A loop sets its variable before its body reads it."""
    for statement in statements:
        if isinstance(statement, ast.For):
            yield from (statement.iter, statement.target, *_in_order(statement.body))
        else:
            yield statement


def without_clashes(source: str, replaceable: Collection[str] = ()) -> str:
    """The same code, setting no variable that it takes from the notebook, or that the user has.

    >>> print(without_clashes("data = data.copy()\\ndata['y'] = data['y'] + 1"))
    data_2 = data.copy()
    data_2['y'] = data_2['y'] + 1
    """
    tree = ast.parse(source)
    taken = users_names() - set(replaceable)
    spelt = {node.id for node in _names_in(tree)}
    renamed: dict[str, str] = {}
    edits = []
    for statement in _in_order(tree.body):
        loops = (node.target for node in ast.walk(statement) if isinstance(node, ast.comprehension))
        local = {node.id for target in loops for node in _names_in(target)}
        names = [node for node in _names_in(statement) if node.id not in local]
        # What a statement reads comes first, since it is read before anything is set.
        for node in sorted(names, key=lambda node: isinstance(node.ctx, ast.Store)):
            if node.id not in renamed and isinstance(node.ctx, ast.Store):
                renamed[node.id] = (
                    free_name(node.id, taken | spelt) if node.id in taken else node.id
                )
            elif node.id not in renamed:
                taken.add(node.id)
            if renamed.get(node.id, node.id) != node.id:
                edits.append((node.lineno - 1, node.col_offset, node.id, renamed[node.id]))
    lines = source.encode().split(b"\n")  # the offsets count bytes
    for line, start, old, new in sorted(edits, reverse=True):
        lines[line] = lines[line][:start] + new.encode() + lines[line][start + len(old.encode()) :]
    code = b"\n".join(lines).decode()
    _OFFERED[hash(code.strip())] = frozenset(renamed.values())
    return code
