"""The code in the README and the docs runs, on the public API alone."""

import doctest
import inspect
import re

import nbformat
import pytest
from support import ROOT

import ibd_widgets as ibd
from ibd_widgets.core.result import Result

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def python_blocks(text):
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


def run(blocks):
    variables = {}
    for block in blocks:
        assert not re.search(r"\._[a-z]|ibd_widgets\.", block)
        exec(block, variables)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
@pytest.mark.usefixtures("brief_searches")
def test_code_runs_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    run(python_blocks(text))
    targets = re.findall(r"\]\((?!http)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_tutorials_use_the_public_api_and_store_a_picture_of_each_widget(path):
    cells, stored = nbformat.read(path, 4).cells, path.read_text(encoding="utf-8")
    assert all("slide_type" in cell.metadata.slideshow for cell in cells)
    assert not any(re.search(r"\._[a-z]|ibd_widgets\.|Table \d", cell.source) for cell in cells)
    assert 2 <= stored.count("**Predict.**") <= 3
    pictures = stored.count("<img ") + stored.count("widgets.WorkingView(")  # that stores its sums
    assert pictures == stored.count("widget-view+json") >= 2
    assert "NBVAL" not in stored
    assert len(stored) < 250_000


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    names = [
        name for module in (ibd, ibd.designs, ibd.datasets, ibd.widgets) for name in module.__all__
    ]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", reference)] == []


@pytest.mark.slow
@pytest.mark.usefixtures("brief_searches")
def test_the_calls_in_the_tables_run():
    for name, least in (("methods.md", 40), ("from_r.md", 15), ("choosing.md", 25)):
        text = (ROOT / "docs" / name).read_text(encoding="utf-8")
        exec("\n".join(python_blocks(text)), variables := {})
        calls = re.findall(r"\| `([^`]*)` \|\n", text)
        calls = [call for call in calls if not re.match(r"\w+=", call)]  # keywords on their own
        shown = [repr(eval(call, variables)) for call in calls]
        assert len(shown) >= least


def public_calls():
    modules = ibd, ibd.designs, ibd.datasets, ibd.widgets
    found = [getattr(module, name) for module in modules for name in module.__all__]
    found += [ibd.Design.from_frame, ibd.Design.marginal, ibd.Design.plot, ibd.Explorer.report]
    found.append(ibd.DesignPicker.brief)
    made = (ibd.Design, ibd.NoSuchDesign)  # the other classes of the package itself are results
    results = [each for each in found[: len(ibd.__all__)] if inspect.isclass(each)]
    results = [
        each for each in results if each not in made and "widgets.widgets" not in each.__module__
    ]
    return [call for call in found if callable(call) and call not in results]


@pytest.mark.parametrize("call", public_calls(), ids=lambda call: call.__name__)
def test_shift_tab_explains_every_parameter_and_the_result(call):
    text, signature = inspect.getdoc(call), inspect.signature(call)
    entries = re.findall(r"^\*{0,2}([\w, ]+?)(?: : .*)?\n    \S", text.partition("-\n")[2], re.M)
    explained = {name for entry in entries for name in entry.split(", ")}
    assert set(signature.parameters) - {"self"} <= explained
    if signature.return_annotation not in ("None", None):
        assert "Returns\n-------" in text


def test_the_gallery_has_five_lines_for_each_kind_of_experiment():
    gallery = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    lengths = [len(re.findall(".+", block)) for block in python_blocks(gallery)]
    assert lengths == [5] * gallery.count("\n### ")


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {ibd.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.search(r"## (.*)", changelog)[1] == ibd.__version__


@pytest.mark.slow
@pytest.mark.parametrize("call", public_calls(), ids=lambda call: call.__name__)
def test_an_example_runs_when_it_is_pasted(call, tmp_path, monkeypatch):
    """A doctest also sees the names of its own module, and a reader does not."""
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_examples(call.__doc__)
    run([example.source for example in examples if not example.exc_msg])


def test_every_attribute_of_a_result_is_explained():
    public_calls()  # loads every kind of result
    kinds = [kind for kind in Result.__subclasses__() if kind.__module__.startswith("ibd_widgets")]
    assert len(kinds) > 20
    unexplained = [
        f"{kind.__name__}.{name}"
        for kind in kinds
        for name in {*dir(kind), *inspect.get_annotations(kind)}
        if not name.startswith("_") and not is_explained(kind, name)
    ]
    assert unexplained == []


def is_explained(kind, name):
    member = getattr(kind, name, None)
    if inspect.isroutine(member) or isinstance(member, property):
        return bool(inspect.getdoc(member))
    return bool(re.search(rf"(?m)^(\w+, )*{name}(, \w+)* : ", inspect.getdoc(kind)))
