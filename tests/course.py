"""A tutorial, run in this process, with the words that it promises beside each widget."""

import ast
import re

import nbformat
from driving import gesture
from support import ROOT


class Tutorial:
    def __init__(self, number):
        (path,) = (ROOT / "notebooks").glob(f"{number:02}_*.ipynb")
        self._cells, self.variables, self._checked = nbformat.read(path, 4).cells, {}, set()
        for cell in self._cells:
            if cell.cell_type == "code":
                exec(cell.source, self.variables)

    def __getitem__(self, name):
        return self.variables[name]

    def _find(self, wanted):
        position = next(i for i, cell in enumerate(self._cells) if wanted(cell.source))
        self._checked.add(position)
        return position

    def widget(self, name, *instructions):
        """The widget, whose prompt must hold the instructions. `says` then reads Explain."""
        position = self._find(lambda source: re.search(rf"(?m)^{name} = ibd\.", source))
        self._words = self._cells[position - 1].source
        self.says("**Predict.**", "**Try.**", *instructions)
        self._words = self._cells[position + 1].source
        self._checked.add(position - 1)
        return self[name]

    def solution(self, number):
        """The value of the exercise's code. `says` then reads its answer."""
        source = self._cells[self._find(lambda source: f"**{number}.**" in source)].source
        code, self._words = re.search(r"(?s)```python\n(.*?)```(.*)", source).groups()
        statements = ast.parse(code).body
        last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
        exec("\n".join(map(ast.unparse, statements)), self.variables)
        return last and eval(ast.unparse(last), self.variables)

    def section(self, heading):
        self._words = self._cells[self._find(lambda source: f"## {heading}" in source)].source

    def says(self, *fragments):
        for fragment in fragments:
            assert fragment in self._words

    @property
    def unchecked(self):
        """The prompts and the solutions that no test has looked at."""
        cells = (cell for i, cell in enumerate(self._cells) if i not in self._checked)
        return [c.source for c in cells if re.search(r"\*\*Predict|>Solution<", c.source)]


def swap(lab, *plots):
    """Drag one plot onto another; each is given as its block and its treatment."""
    design = lab.value
    frame = design.to_frame()
    blocks = design.roles["block"]
    names = [blocks if isinstance(blocks, str) else blocks[0], design.roles["treatment"]]
    rows = list(frame[names].itertuples(index=False, name=None))
    gesture(lab, "edit", [rows.index(plot) for plot in plots])


def move(view, block, cell):
    """Drag a block's chip to the cell with this number."""
    gesture(view, "move", {"blocks": [view.value.assignment.index.get_loc(block)], "cell": cell})


def set_aside(view, position):
    gesture(view, "set aside", [f"r:{position}"])
