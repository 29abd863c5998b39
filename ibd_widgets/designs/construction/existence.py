"""Proofs that a BIBD cannot exist."""

from fractions import Fraction
from math import gcd, isqrt, lcm

from .fields import prime_factors

_EXHAUSTIVE = {
    (46, 6, 1): "",
    (22, 8, 4): ' (Bilous and others, "There is no 2-(22, 8, 4) block design")',
    (111, 11, 1): ' (Lam, "The search for a finite projective plane of order 10", 1991)',
}


def lambda_step(v: int, k: int) -> int:
    """r and b are whole numbers just when λ is a multiple of this."""
    return lcm((k - 1) // gcd(k - 1, v - 1), k * (k - 1) // gcd(k * (k - 1), v * (v - 1)))


def block_count(v: int, k: int, lambda_: int) -> int:
    return lambda_ * v * (v - 1) // (k * (k - 1))


def complement_parameters(v: int, k: int, lambda_: int) -> tuple[int, int, int]:
    return v, v - k, lambda_ * (v - k) * (v - k - 1) // (k * (k - 1))


def obstacle(v: int, k: int, lambda_: int) -> str | None:
    """Why there is no such design, or None if no reason is known."""
    r = Fraction(lambda_ * (v - 1), k - 1)
    b = r * v / k
    if r.denominator > 1:
        return f"by divisibility, each treatment would occur {r} times"
    if b.denominator > 1:
        return f"by divisibility, there would be {b} blocks"
    if b < v:
        return f"it would have {b} blocks, and Fisher's inequality needs at least {v}"
    if 2 * k > v > k + 1:
        reason = obstacle(*complement_parameters(v, k, lambda_))
        return reason and f"its complement, with blocks of {v - k}, is ruled out because {reason}"
    if (v, k, lambda_) in _EXHAUSTIVE:
        return f"an exhaustive search found none{_EXHAUSTIVE[v, k, lambda_]}"
    if b == v and not _passes_bruck_ryser_chowla(v, k, lambda_):
        return "the Bruck–Ryser–Chowla condition fails"
    if r == k + lambda_ and lambda_ <= 2 and (reason := obstacle(v + int(r), int(r), lambda_)):
        rule = "the Hall–Connor theorem" if lambda_ == 2 else "the completion of affine planes"
        return f"{rule} extends it to a ({v + r}, {r}, {lambda_}) design, for which {reason}"
    return None


def _passes_bruck_ryser_chowla(v: int, k: int, lambda_: int) -> bool:
    order = k - lambda_
    if v % 2 == 0:
        return isqrt(order) ** 2 == order
    # x² = ny² ± λz² has a solution if it has one at each odd prime; 2 follows by reciprocity.
    other = lambda_ if v % 4 == 1 else -lambda_
    primes = prime_factors(order * lambda_)
    return all(_hilbert_symbol(order, other, prime) == 1 for prime in primes if prime > 2)


def _hilbert_symbol(a: int, b: int, prime: int) -> int:
    in_a, in_b = (prime_factors(abs(number)).get(prime, 0) for number in (a, b))
    unit = (-1) ** (in_a * in_b) * (a // prime**in_a) ** in_b * (b // prime**in_b) ** in_a
    return pow(unit, (prime - 1) // 2, prime)
