import pytest
from support import filled, simulated

import ibd_widgets as ibd
from ibd_widgets.core.columns import as_names
from ibd_widgets.data.roles import guess_roles


def guessed(data):
    return {
        role: as_names(names)
        for role, names in guess_roles(data).keywords().items()
        if as_names(names)
    }


@pytest.mark.parametrize("name", ibd.datasets.names())
def test_the_examples_are_recognised(name):
    want = {role: as_names(names) for role, names in ibd.datasets.info(name).roles.items()}
    assert guessed(ibd.datasets.load(name)) == want


def test_a_block_column_wins_over_field_coordinates():
    data = simulated("latin_replicates")
    assert guessed(data)["block"] == ["row", "column"]
    assert guessed(data.assign(Blocks=data.row))["block"] == ["Blocks"]


def test_values_decide_when_names_say_nothing():
    data = filled([[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]]).set_axis(["p", "q", "z"], axis=1)
    want = {"response": ["z"], "treatment": ["q"], "block": ["p"]}
    assert guessed(data.assign(n=range(12))[["z", "q", "n", "p"]]) == want
