import re
import shutil
import subprocess

import pytest
from results import AWKWARD
from support import example, filled, fitted

import ibd_widgets as ibd

pytestmark = pytest.mark.filterwarnings("ignore::ibd_widgets.IbdWarning")


def awkward():
    """Blocks of two sizes, with labels that mean something to TeX and to HTML."""
    data = filled([[0, 1, 2], [1, 3, 4], [0, 2, 4], [2, 3], [0, 3, 4], [1, 4], [0, 1, 3]])
    data["treatment"] = data["treatment"].map(dict(enumerate([*AWKWARD[:3], "[a]", "_ü\\"])))
    fit = fitted(data.assign(y=data["y"].round(2), **{"a&b": data["block"] % 2}))
    return ibd.classify(fit, "a&b")


def largest():
    design = ibd.designs.square_lattice(4, 3)
    data = ibd.simulate(design, block_effects=2, mean=30).round(1)
    return ibd.analyze(data, response="response", **design.roles)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
@pytest.mark.parametrize("answers", [True, False])
@pytest.mark.parametrize(
    "make",
    [
        lambda: example("catalyst"),
        lambda: example("rocket_propellant"),
        lambda: ibd.classify(example("two_way_classes"), ["alpha", "gamma"], error="pooled"),
        awkward,
        largest,
    ],
)
def test_the_latex_compiles_and_keeps_within_its_margins(make, answers, tmp_path):
    ibd.save(ibd.working(make(), answers=answers), tmp_path / "working.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "working.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    assert "Overfull" not in run.stdout


@pytest.mark.parametrize("extension", ["html", "tex"])
def test_a_question_sheet_has_the_data_and_no_answer(extension, tmp_path):
    def saved(answers):
        path = tmp_path / f"{answers}.{extension}"
        ibd.save(ibd.working(example("catalyst"), answers=answers), path)
        return set(re.findall(r"\d+(?:\.\d+)?", path.read_text("utf-8")))

    answers = {"218", "870", "6.667", "22.75", "11.67", "10.5", "2.470"}
    assert answers <= saved(True)
    sheet = saved(False)
    assert {"73", "67"} <= sheet
    assert not answers & sheet


def test_labels_stay_text_in_html():
    html = ibd.working(awkward())._repr_html_()
    assert "&lt;i&gt;" in html
    assert "$x^$" not in html


def test_other_formats_are_refused_with_the_way_out(tmp_path):
    with pytest.raises(ibd.IbdError, match=r"as '\.html' or '\.tex', or give one of its tables"):
        ibd.save(ibd.working(example("catalyst")), tmp_path / "working.csv")
