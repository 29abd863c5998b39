import statsmodels.formula.api as smf
from support import assert_close, fitted, simulated

import ibd_widgets as ibd


def test_diagnostics_match_statsmodels_and_name_the_row():
    data = simulated("group_divisible").drop(columns="C")
    data.loc[17, "y"] += 9
    result = ibd.diagnose(fitted(data))
    peer = smf.ols("y ~ C(block) + C(treatment)", data).fit().outlier_test()
    assert_close(result.table[["studentized", "p"]], peer[["student_resid", "bonf(p)"]])
    assert result.finding == "1 plot stands out: check row 17 (treatment 6, block 5)."
