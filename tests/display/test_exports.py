import warnings
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from matplotlib.figure import Figure
from openpyxl import load_workbook
from results import AWKWARD, awkward_table
from support import filled, fitted

import ibd_widgets as ibd
from ibd_widgets.display.tools import fonts

FIT = fitted(awkward_table(), response="<i>$x^$")


def saved(thing, path):
    ibd.save(thing, path)
    return path.read_bytes()


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_spreadsheets_keep_labels_and_full_precision(extension, tmp_path):
    saved(FIT.means, path := tmp_path / f"means.{extension}")
    pd.testing.assert_frame_equal(
        ibd.read_table(path).set_index("treatment"), FIT.means, check_frame_type=False, rtol=1e-14
    )


def test_no_label_becomes_a_formula(tmp_path):
    lines = saved(FIT.means, tmp_path / "a.csv").decode("utf-8-sig").splitlines()
    assert not any(line.startswith(("=", "+", "-", "@")) for line in lines)
    saved(FIT.means, tmp_path / "a.xlsx")
    cells = load_workbook(tmp_path / "a.xlsx").active["A"][1:]
    assert {cell.value: cell.data_type for cell in cells} == dict.fromkeys(AWKWARD, "s")


def test_markdown_and_latex_escape_labels(tmp_path):
    markdown, latex = (saved(FIT.means, tmp_path / name).decode() for name in ("a.md", "a.tex"))
    for label in (r"\<i\>", r"\$x^\$", r"50%\_a"):
        assert f"| {label} |" in markdown
    for label in (r"\textless{}i\textgreater{}", r"\$x\textasciicircum{}\$", r"50\%\_a"):
        assert f"\n{label} & " in latex


@pytest.mark.slow
@pytest.mark.parametrize(
    ("extension", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_figures(extension, start, tmp_path):
    assert saved(FIT.plot("means"), tmp_path / f"a.{extension}").startswith(start)


def test_an_existing_file_is_kept(tmp_path):
    (path := tmp_path / "book.csv").write_text("responses")
    with pytest.raises(ibd.IbdError, match="exists"):
        ibd.save(FIT.anova, path)
    with pytest.raises(ibd.IbdError, match="cannot be saved"):
        ibd.save(FIT.plot(), path, overwrite=True)
    assert path.read_text() == "responses"


def labelled(*names):
    return fitted(filled([names] * 2))


def test_latex_spells_out_symbols_and_names_what_it_cannot_set(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        source = saved(
            labelled("ΔN ≥ 5", "CO₂", "µg/m³", "Ｚn é").means, tmp_path / "a.tex"
        ).decode()
    for label in (
        r"$\Delta$N $\geq$ 5",
        r"CO\textsubscript{2}",
        r"$\mu$g/m\textsuperscript{3}",
        "Zn é",
    ):
        assert f"\n{label} & " in source
    with pytest.warns(ibd.IbdWarning, match="cannot set '小' and '麦'"):
        assert "小麦" in saved(labelled("小麦", "oat").means, tmp_path / "b.tex").decode()


def test_a_character_is_drawn_with_an_installed_font_or_else_named(tmp_path, monkeypatch):
    # Matplotlib ships STIX, which has circled letters; its usual font has none.
    stix = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "STIXGeneral.ttf")
    monkeypatch.setattr(fonts, "_installed", lambda: [stix])
    monkeypatch.setattr(fonts, "_family_for", fonts._family_for.__wrapped__)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        labelled("Ⓐ", "oat").plot("means", ax=(ax := Figure().subplots()))
        ax.figure.savefig(tmp_path / "own.png")
        saved(labelled("小麦", "oat").plot("means"), tmp_path / "a.svg")
    with pytest.warns(ibd.IbdWarning, match="No installed font has '小' and '麦', so the PNG"):
        saved(labelled("小麦", "Ⓐ").plot("means"), tmp_path / "a.png")
