"""What the pictures and cautions of a series say."""

import numpy as np
import pandas as pd
import pytest
from support import fitted, grid


def test_the_heat_map_shows_no_interaction_in_additive_data_with_entries_missing():
    data = grid(site=3, block=2, treatment=6).query("site > 1 or treatment > 3")
    data["y"] = 10 * data.treatment + 7 * data.site + 1e-6 * np.sin(np.arange(len(data)))
    colours = fitted(data, site="site").sites.plot().collections[0].get_array()
    for row in np.asarray(colours):
        assert np.ptp(row[row[:, 3] > 0], axis=0).max() < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("blocks", "word"), [([6, 2, 2, 2, 2], "understated"), ([2, 6, 6], "overstated")]
)
def test_the_caution_on_unequal_errors_points_the_way_that_the_null_f_goes(blocks, word):
    data = pd.concat(grid(block=b, treatment=8).assign(site=i) for i, b in enumerate(blocks))
    spread, random = np.where(data.site == 0, 4, 1), np.random.default_rng(0)
    fits = [fitted(data.assign(y=random.normal(50, spread)), site="site") for _ in range(20)]
    null_f = np.mean([fit.anova.loc["treatment:site", "F"] for fit in fits])
    assert (null_f > 1) == (word == "overstated")
    assert word in fits[0].cautions[0]
