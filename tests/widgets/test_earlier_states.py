"""States of 0.2.0 that relied on what that release assumed."""

from support import assert_close, grid, varied

import ibd_widgets as ibd


def test_a_trait_that_was_only_assumed_is_still_the_one_analysed():
    data = varied(grid(what=2, block=4, variety=5), [])
    data["y"] *= 100 ** data["what"]
    data["what"] = data["what"].map({1: "protein", 2: "starch"})
    roles = {"response": "y", "treatment": ["variety"], "block": ["block"]}
    explorer = ibd.Explorer(data, state={"format": 1, "roles": roles})
    want = ibd.analyze(data[data["what"] == "protein"], **roles)
    assert_close(explorer.value.anova["ss"], want.anova["ss"])
