import pytest
from driving import choose, text

import ibd_widgets as ibd

pytestmark = pytest.mark.usefixtures("brief_searches")


def trial(layout):
    picker = ibd.DesignPicker()
    choose(picker, "I am planning", "A field trial")
    choose(picker, "Layout", layout)
    choose(picker, "Treatments", "Old, a, b, c, d, e, f, g, h")
    choose(picker, "Checks", "Old")
    return picker


@pytest.mark.slow
@pytest.mark.parametrize("plots", [1, 2, 5])
def test_a_check_gets_the_plots_that_were_asked_for_it(plots):
    picker = trial("Partially replicated")
    choose(picker, "Check plots", plots)
    expected = {"Old": plots} | dict.fromkeys("abc", 2) | dict.fromkeys("defgh", 1)
    assert dict(picker.value.to_frame()["treatment"].value_counts()) == expected


@pytest.mark.slow
@pytest.mark.parametrize("box", ["Treatments", "Checks"])
def test_a_huge_count_is_refused_before_names_are_made(box):
    picker = trial("Complete blocks")
    choose(picker, box, str(10**12))
    assert "limit is 2,000" in text(picker)


def test_the_simulated_trial_keeps_its_checks_and_so_does_its_code():
    design = ibd.designs.augmented(12, ["A", "B"], 3)
    view = ibd.widgets.MeansView(design)
    variables = {"design": design}
    exec(view.code, variables)
    assert view.value.fit.design.checks == variables["fit"].design.checks == ("A", "B")
