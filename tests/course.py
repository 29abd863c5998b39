"""A tutorial, run once by the slide builder, with the words that it promises beside each widget."""

import ast
import re
import sys
from collections import defaultdict

import pytest
from bs4 import BeautifulSoup
from support import ROOT

sys.path.insert(0, str(ROOT / "scripts"))
import slides
from slides.steps import METADATA_KEY

pytest.register_assert_rewrite("projector")
# Code, links and the numbers of exercises state nothing.
NOT_PROSE = r"(?s)```.*?```|\[[^]]*\]\([^)]*\)|\*\*\d\.\*\*"


class Seen:
    """A widget at the start, or after one of its steps."""

    def __init__(self, scene):
        self.page, self.html = scene.snapshot.page, scene.snapshot.html
        self.value = self.page.value
        soup, pointer = BeautifulSoup(self.html, "html.parser"), scene.done.pointer
        self.mark = soup.select(".ibd-mark")[next(iter(pointer.values()))] if pointer else None
        self.text = soup.get_text()
        if "point" in pointer:
            meanings = self.page.meanings.items()
            self.text += self.mark["data-tip"]
            self.text += "".join(w for name, w in meanings if f"s:{name}" in self.mark["data-keys"])


def words_in(value):
    return set(re.findall(r"\w+(?:\.\d+)?", str(value)))


def assert_quotes_the_screen(prose, seen):
    """A p is somewhere on the screen, and what the headline is said to give is in it."""
    numbers = [float(x) for each in seen for x in re.findall(r"0\.\d+", each.text)]
    for p in re.findall(r"\bp = (0\.\d+)(?![\d$])", prose):
        assert p in (f"{x:.{len(p) - 2}f}" for x in numbers), p
    for quoted in re.findall(r"headline's ([\d.]+%?)", prose):
        assert any(quoted in each.page.headline for each in seen), quoted


class Tutorial:
    def __init__(self, path):
        self.run = slides.run_notebook(path)
        self._cells, self._said = self.run.cells, defaultdict(list)

    def __getitem__(self, name):
        return self.run.variables[name]

    def _find(self, pattern):
        return next(i for i, cell in enumerate(self._cells) if re.search(pattern, cell.source))

    def widget(self, name, *asked, answer):
        """Its opening view, and the view after each stored step. `says` then reads Explain.

        The prompt must hold what is `asked`, and name all that the steps do. The `answer` is
        text that the steps bring to the screen, and which cannot be read before them.
        """
        position = self._find(rf"(?m)^{name} = ibd\.")
        scenes, self._position = self.run.scenes[position], position - 1
        self.says("**Predict.**", "**Try.**", *asked)
        prompt = self._cells[position - 1].source
        for step in self._cells[position].metadata[METADATA_KEY]:
            done = [step[key] for key in step if key not in ("say", "times", "explain")]
            assert words_in(done) <= words_in(prompt.partition("**Try.**")[2])
        opening, *later = seen = [Seen(scene) for scene in scenes]
        if answer is not None:
            captions = [scene.done.caption for scene in scenes]
            assert answer not in " ".join([prompt, opening.text, *captions])
            assert any(answer in each.text for each in later)
        self._position = position + 1
        assert self._position in self.run.results
        assert_quotes_the_screen(prompt + self._cells[self._position].source, seen)
        return seen

    def your_turn(self, formula):
        """The working that the student is to fill in, which must show this formula."""
        self.section("Your turn")
        shown = BeautifulSoup(self["mine"]._body.value, "html.parser")
        assert shown.select("input[data-answer]")
        assert formula in "".join(shown.get_text().split())
        return self["mine"].value.steps["value"]

    def solution(self, number):
        """The value of the exercise's code. `says` then reads the exercise."""
        self._position = self._find(rf"\*\*{number}\.\*\*")
        self.says(">Solution<")
        code = re.search(r"(?s)```python\n(.*?)```", self._cells[self._position].source)[1]
        statements = ast.parse(code).body
        last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
        exec("\n".join(map(ast.unparse, statements)), self.run.variables)
        return last and eval(ast.unparse(last), self.run.variables)

    def section(self, opening):
        """`says` then reads the cell whose heading, or whose text, opens so."""
        self._position = self._find(rf"\A(#+ )?{re.escape(opening)}")

    def says(self, *fragments):
        for fragment in fragments:
            assert fragment in self._cells[self._position].source
            self._said[self._position].append(fragment)

    @property
    def unchecked(self):
        """The prompts and the solutions that no check has looked at."""
        cells = (cell for i, cell in enumerate(self._cells) if i not in self._said)
        return [c.source for c in cells if re.search(r"\*\*Predict|>Solution<", c.source)]

    @property
    def unchecked_numbers(self):
        """The figures in the prose that no `says` has held, each with the words before it."""
        found = []
        for position, cell in enumerate(self._cells):
            prose = re.sub(NOT_PROSE, "", cell.source) if cell.cell_type == "markdown" else ""
            for fragment in sorted(self._said.get(position, []), key=len, reverse=True):
                prose = prose.replace(fragment, "…")
            found += re.findall(r".{0,20}\d+", prose)
        return found
