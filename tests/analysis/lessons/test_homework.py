import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import assert_close, example

import ibd_widgets as ibd

NAMES = ["student 1", "Student 1", "../x", "CON", "Zoë/2", "=3", "<b>", "李", "?", 7, "a" * 300]


def files_of(work, folder):
    ibd.save(work, folder / "work.zip")
    with zipfile.ZipFile(folder / "work.zip") as archive:
        assert len(set(map(str.casefold, archive.namelist()))) == len(archive.namelist())
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.filterwarnings("ignore::ibd_widgets.IbdWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: ibd.designs.bibd(7, 3),
        lambda: ibd.designs.latin_square(4, seed=1),
        lambda: ibd.designs.youden(7, 3, seed=1),
        lambda: ibd.designs.square_lattice(3, 2),
        lambda: ibd.Design([["a", "b", "c"], ["a", "b"], ["b", "c"], ["a", "c"]]),
        lambda: example("hog_feed"),
    ],
)
def test_the_key_is_the_analysis_of_each_students_data(make):
    work = ibd.homework(make(), ["a", "b", "c"], seed=5)
    for student, data in work.data.items():
        anova = ibd.analyze(data, **work.roles).anova
        assert_close(work.key.loc[student, "F"], anova.loc["treatment", "F"])
        assert_close(work.key.loc[student, "p"], anova.loc["treatment", "p"])
        assert_close(work.key.loc[student, "SS residual"], anova.loc["Residual", "ss"])
        assert data["response"].equals(data["response"].round(1))
        assert data["response"].between(5, 99).all()


@pytest.mark.parametrize("shared", [["row", "column"], "column", ()])
def test_replicated_squares_keep_what_they_share(shared):
    design = ibd.designs.latin_square(4, replicates=3, shared=shared, seed=1)
    work = ibd.homework(design, ["a"])
    anova = ibd.analyze(work.data["a"], response="response", **design.roles).anova
    assert_close(work.key.loc["a", "F"], anova.loc["treatment", "F"])


def test_the_estimates_scatter_round_the_true_effects_and_both_verdicts_occur():
    key = ibd.homework(ibd.designs.bibd(4, 3), range(120), seed=1).key
    truth, found = (key.filter(regex=rf"^{name}\[").to_numpy() for name in ("true effect", "intra"))
    assert_close(truth.sum(axis=1), np.zeros(120))
    # The variance of an effect is σ² k (v − 1) / (λ v²), and σ is 1.5.
    assert np.mean((found - truth) ** 2) == pytest.approx(1.5**2 * 9 / 32, rel=0.2)
    assert 0.15 < (key["p"] < 0.05).mean() < 0.85
    assert not key["p"].between(0.04, 0.06).any()


def test_data_depend_on_the_seed_and_the_name_alone():
    def data(names, name, seed=1):
        return ibd.homework(ibd.designs.bibd(4, 3), names, seed=seed).data[name]

    first = data(["Zoë", "b"], "Zoë")
    assert first.equals(data(["c", " Zoe\u0308"], " Zoe\u0308"))
    assert not first.equals(data(["Zoë"], "Zoë", seed=2))
    assert not first.equals(data(["Zoë", "b"], "b"))
    assert first["response"].tolist()[:3] == [39.2, 42.1, 38.7]  # someone has handed these out


def test_the_zip_keeps_answers_from_students_under_safe_names(tmp_path):
    work = ibd.homework(ibd.designs.bibd(4, 3), NAMES, seed=31415)
    files = files_of(work, tmp_path)
    assert len(files) == 3 * len(NAMES) + 2
    assert all(re.fullmatch(r"(students|solutions)/[\w-]{3,50}\.\w+", name) for name in files)
    for student, row in work.key.iterrows():
        sheet, solution = (
            files[f"{x}/{row['file']}.html"].decode() for x in ("students", "solutions")
        )
        data = pd.read_csv(io.BytesIO(files[f"students/{row['file']}.csv"]))
        pd.testing.assert_frame_equal(data, work.data[student])
        numbers = set(map(float, re.findall(r"\d+\.\d+", sheet.partition("</style>")[2])))
        assert numbers <= {*data["response"], 5.409}  # which is the 5% point of F
        assert f"{row['G']:g}" in solution
        assert "31415" not in sheet
        assert "for <b>" not in sheet + solution
    assert "'=3" in files["solutions/key.csv"].decode()


@pytest.mark.parametrize(
    ("students", "words"),
    [
        (["a", "a "], "repeats 'a'"),
        ([1.0, "1"], "repeats '1'"),
        (["a", " "], "a name or a number for each"),
        (["a", np.nan], "a name or a number for each"),
        ([], "at least one"),
        ("Ana", "a list of names"),
        (30, "a list of names"),
        (range(10**6), "the limit is 2,000"),
    ],
)
def test_a_bad_class_list_is_refused(students, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.homework(ibd.designs.bibd(4, 3), students)


def test_a_design_with_no_error_is_refused():
    with pytest.raises(ibd.IbdError, match="no F"):
        ibd.homework(ibd.Design([[1, 2], [2, 3]]), ["a"])
