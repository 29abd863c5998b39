"""What each taster gets in each of several questions."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from ..construction.balanced import bibd
from ..construction.recipes import bibd_recipe
from ..design import layout_of
from .tabu import TIE, walk

_FEWEST_STEPS, _MOST_STEPS = 400, 3000


def question_contents(
    v: int, k: int, tasters: int, questions: int, random: np.random.Generator
) -> Array:
    """A row for each question, taster by taster.

    Every product comes equally often, to within one, for each taster and over them all.
    """
    lambda_, leftover = divmod(questions * k * (k - 1), v * (v - 1))
    if k < v and not leftover and bibd_recipe(v, k, lambda_):
        whole = layout_of(bibd(v, k, lambda_)).treatment.codes.reshape(-1, k)
        return np.vstack([random.permutation(v)[whole] for _ in range(tasters)])
    space = _Meetings(_dealt(v, k, tasters, questions, random), v, questions)
    best, least = space.plan.copy(), space.loss
    steps = int(np.clip(space.plan.size, _FEWEST_STEPS, _MOST_STEPS)) if k < v else 0
    for _ in walk(space, steps, random, (1, 4)):
        if space.loss < least - TIE:
            best, least = space.plan.copy(), space.loss
    return best


def _dealt(v: int, k: int, tasters: int, questions: int, random: np.random.Generator) -> Array:
    """Spare samples go to the products served least, and a question takes those most owed."""
    each, spare = divmod(questions * k, v)
    served = np.zeros(v)
    plan = []
    for _ in range(tasters):
        owed = np.full(v, each)
        owed[np.argsort(served + random.random(v))[:spare]] += 1
        served += owed
        for _ in range(questions):
            plan.append(np.argsort(owed + random.random(v))[-k:])
            owed[plan[-1]] -= 1
    return np.array(plan)


class _Meetings:
    """Exchanges of two samples that leave every taster's products even.

    The loss is how much the squared meetings of pairs have grown, over all and for each taster.
    """

    swaps = True

    def __init__(self, plan: Array, v: int, questions: int) -> None:
        self.plan = plan
        self.pools = [np.arange(plan.size)]
        self.loss = 0.0
        self._questions = questions
        self._held = np.zeros((len(plan), v))
        np.put_along_axis(self._held, plan, 1, axis=1)
        self._met = self._held.T @ self._held

    def changes(self, samples: Array) -> Array:
        k = self.plan.shape[1]
        v = self._held.shape[1]
        block = samples // k
        product = self.plan.ravel()[samples]
        taster = block // self._questions
        beside = self._held[block] - np.eye(v)[product]
        own = self._held.reshape(-1, self._questions, v)[taster]
        own_met = np.einsum("sq,sqv->sv", np.einsum("sqv,sv->sq", own, beside), own)
        # Entry (i, j): how much more often sample i's neighbours have met j's product than its own.
        more = (beside @ self._met + own_met)[:, product]
        more -= more.diagonal().copy()[:, None]
        is_same_taster = taster[:, None] == taster
        unmoved = (beside @ beside.T) * (1 + is_same_taster)
        change = more + more.T + 4 * (k - 1) - 2 * unmoved

        seen = own.sum(axis=1)[:, product]
        stays_even = is_same_taster | (seen < seen.diagonal()[:, None])
        may_take = stays_even & (self._held[block][:, product] == 0)
        return np.where(may_take & may_take.T, change, np.inf)

    def move(self, x: int, y: int, step: int) -> None:
        self.loss += float(self.changes(np.array([x, y]))[0, 1])
        samples = self.plan.reshape(-1)
        k = self.plan.shape[1]
        for sample, product in ((x, samples[y]), (y, samples[x])):
            held = self._held[sample // k]
            self._met -= np.outer(held, held)
            held[[samples[sample], product]] = 0, 1
            self._met += np.outer(held, held)
            samples[sample] = product
