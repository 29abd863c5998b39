import pandas as pd
import pytest
from driving import choose, problems, text

import ibd_widgets as ibd


def split_plot_picker():
    picker = ibd.DesignPicker()
    choose(picker, "I am planning", "A split plot")
    return picker


@pytest.mark.slow
def test_the_note_gives_the_error_df_of_each_factor():
    picker = split_plot_picker()
    assert "5 df for the error of water and 20 df for the error of variety" in text(picker)
    choose(picker, "Layout", "Strips")
    choose(picker, "Factors", "tillage=2\nN=0, 40, 80; spray=no, yes")
    choose(picker, "Replicates", 4)
    note = "3 df for the error of tillage, 6 df for the error of N and 18 df for the error of spray"
    assert note in text(picker)
    assert picker.value.roles["units"] == "replicate/(tillage*N)"


@pytest.mark.slow
def test_one_factor_is_refused_with_an_example():
    picker = split_plot_picker()
    choose(picker, "Factors", "N=3")
    assert problems(picker) == ["Give two or more factors, each on a line such as water=dry, wet."]


@pytest.mark.slow
def test_the_explorer_simulates_on_any_design():
    fit = ibd.Explorer(split_plot_picker().value).value
    assert fit.anova.loc[["water", "variety"], "error_df"].round(6).tolist() == [5, 20]
    no_blocks = ibd.Design.from_frame(pd.DataFrame({"treatment": list("abc") * 4}), block=())
    assert ibd.Explorer(no_blocks).value.design.residual_df == 9
