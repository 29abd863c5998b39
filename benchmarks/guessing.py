"""How often the roles of a disguised table are found, and how often a right model is cautioned.

python benchmarks/guessing.py [tables of each family]
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

import ibd_widgets as ibd
from ibd_widgets.core.result import facts_of

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from layouts import FAMILIES, disguised, is_equivalent, with_irrelevant_columns

OUTCOMES = ("First", "One of five", "Wrong with no doubt", "Cautioned")


def outcomes(family: str, seed: int) -> list[str]:
    generator = np.random.default_rng(seed)
    data, roles = FAMILIES[family](generator)
    fit = ibd.analyze(with_irrelevant_columns(data, generator), **roles)
    # Other cautions state facts, such as an interaction with sites or a confounded effect.
    cautioned = facts_of(fit).table_cautions or facts_of(fit).further_cautions
    hidden, roles = disguised(data, roles, generator)
    guess = ibd.guess_roles(hidden)
    right = [is_equivalent(hidden, roles, each) for each in (guess.roles, *guess.alternatives)]
    happened = right[0], any(right), not (right[0] or guess.doubts), cautioned
    return [outcome for outcome, holds in zip(OUTCOMES, happened, strict=True) if holds]


def main(tables: int) -> None:
    print(f"| Family | {' | '.join(OUTCOMES)} |\n|---|{'--:|' * len(OUTCOMES)}")
    for family in FAMILIES:
        counts = Counter(each for seed in range(tables) for each in outcomes(family, seed))
        shares = " | ".join(f"{counts[outcome] / tables:.1%}" for outcome in OUTCOMES)
        print(f"| {family} | {shares} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
