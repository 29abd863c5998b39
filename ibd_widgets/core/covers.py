"""Bounded combinatorial searches over sets held as the bits of an integer."""

from collections.abc import Iterable, Iterator, Sequence


class OutOfSteps(Exception):
    """A search used its budget without settling the question."""


class Budget:
    """Effort counted in steps, so that the outcome does not depend on the machine."""

    def __init__(self, steps: int) -> None:
        self._left = steps

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise OutOfSteps


def as_bits(members: Iterable[int]) -> int:
    return sum(1 << int(member) for member in members)


def members_of(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def exact_covers(sets: Sequence[int], universe: int, budget: Budget) -> Iterator[list[int]]:
    """Every choice of sets, by position, that holds each member of the universe once.

    It branches on a member that only one set can still cover, if there is one.
    """
    # An explicit stack: a cover can be deeper than Python's recursion limit.
    stack: list[tuple[int, list[int], list[int]]] = [(universe, list(range(len(sets))), [])]
    while stack:
        left, usable, chosen = stack.pop()
        if not left:
            yield chosen
            continue
        budget.spend(len(usable) + 1)
        usable = [i for i in usable if sets[i] & left == sets[i]]
        once = twice = 0
        for i in usable:
            twice |= once & sets[i]
            once |= sets[i]
        if once != left:
            continue
        scarce = (once & ~twice) or left
        target = scarce & -scarce
        stack.extend(
            (left ^ sets[i], usable, [*chosen, i]) for i in reversed(usable) if sets[i] & target
        )


def cliques(neighbours: Sequence[int], size: int, budget: Budget) -> Iterator[int]:
    """Every set of `size` vertices that are all adjacent."""
    stack = [(0, (1 << len(neighbours)) - 1, size)]
    while stack:
        chosen, candidates, wanted = stack.pop()
        if wanted == 0:
            yield chosen
            continue
        while candidates.bit_count() >= wanted:
            budget.spend()
            lowest = candidates & -candidates
            candidates ^= lowest
            joined = candidates & neighbours[lowest.bit_length() - 1]
            if joined.bit_count() >= wanted - 1:
                stack.append((chosen | lowest, joined, wanted - 1))
