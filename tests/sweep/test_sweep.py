"""A headline never contradicts its own table, on experiments that nobody chose.

For a longer sweep, give the first seed and the number of experiments:

    PYTHONPATH=tests python tests/sweep/test_sweep.py 0 20000

Those from 100000 on have fields, unequal variances, fixed sites and counts in any layout.
"""

import sys
import traceback

import pytest
from sweep.experiments import FIRST_MIXED
from sweep.routes import check_case


@pytest.mark.slow
@pytest.mark.parametrize("first", [*range(0, 120, 20), *range(FIRST_MIXED, FIRST_MIXED + 60, 20)])
def test_random_experiments(first):
    answered = [check_case(seed) for seed in range(first, first + 20)]
    assert sum(map(len, answered)) > 45  # or refusals would pass for agreement


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(9450, id="a report on counts that leave no dispersion"),
        pytest.param(10728, id="confounded interactions within wider ones"),
        pytest.param(16800, id="several kinds of pair, and no LSD for any"),
    ],
)
def test_experiments_that_a_longer_sweep_found(seed):
    assert check_case(seed)


if __name__ == "__main__":
    start, count = map(int, sys.argv[1:])
    headlines = faults = 0
    for seed in range(start, start + count):
        try:
            headlines += len(check_case(seed))
        except Exception as error:
            faults += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"Seed {seed}, {place.name}:{place.lineno}: {error!r}"[:500], flush=True)
    print(f"{count:,} experiments, {headlines:,} headlines, {faults:,} with a fault")
    sys.exit(faults > 0)
