"""Eigenvalues that nearly coincide, as those of identical bumps far apart do.

The solution depends on their gaps and norming constants to full relative accuracy, so they are
found again in decimal arithmetic, by bisection on a Sturm count.
"""

from decimal import Context, Decimal, localcontext

from toda.arrays import Real
from toda.errors import TodaError

_CONTEXT = Context(prec=125, Emax=10**9, Emin=-(10**9))
_CLOSEST = Decimal("1e-100")


def resolve(a: Real, b: Real, guesses: list[float], rank: int) -> list[tuple[float, float, float]]:
    """κ − guesses[0], and log ψ²/‖ψ‖² at the last and the first site, for a cluster above the band.

    `guesses` are its κ in falling order, and `rank` eigenvalues lie above it.
    """
    with localcontext(_CONTEXT):
        links, diagonal = (
            [2 * Decimal(x) for x in a[:-1].tolist()],
            [2 * Decimal(x) for x in b.tolist()],
        )
        squares = [Decimal(0), *(link * link for link in links)]
        brackets = []
        for index, guess in enumerate(guesses, rank):
            zeta, width = Decimal(-guess).exp(), Decimal("1e-14")
            while (
                not _count(squares, diagonal, zeta - width)
                <= index
                < _count(squares, diagonal, zeta + width)
            ):
                width *= 16
            brackets.append([zeta - width, zeta + width])
        while True:
            widest = max(range(len(brackets)), key=lambda i: brackets[i][1] - brackets[i][0])
            low, high = brackets[widest]
            gap = min(
                right[0] - left[1] for left, right in zip(brackets, brackets[1:], strict=False)
            )
            if high - low < gap * Decimal("1e-17"):
                break
            if gap < _CLOSEST and high - low < _CLOSEST:
                raise TodaError(
                    "two eigenvalues agree to 100 digits, as they do for identical bumps very "
                    "far apart; make the bumps differ slightly, or solve for each on its own"
                )
            middle = (low + high) / 2
            below = _count(squares, diagonal, middle) - rank
            for i, bracket in enumerate(brackets):
                if bracket[0] < middle < bracket[1]:
                    bracket[i < below] = middle
        return [
            (float(-zeta.ln() - Decimal(guesses[0])), *_end_weights(links, diagonal, zeta))
            for zeta, _ in brackets
        ]


def _count(squares: list[Decimal], diagonal: list[Decimal], zeta: Decimal) -> int:
    """The eigenvalues above (ζ + 1/ζ)/2: the sign changes of φ₋."""
    energy, ratio, count = zeta + 1 / zeta, Decimal(1), 0
    for n, (square, entry) in enumerate(zip(squares, diagonal, strict=True)):
        ratio = energy - entry - square / ratio - (zeta if n in (0, len(diagonal) - 1) else 0)
        count += ratio < 0
    return count


def _end_weights(
    links: list[Decimal], diagonal: list[Decimal], zeta: Decimal
) -> tuple[float, float]:
    """From φ₋ and φ₊, joined where their product peaks."""

    def sweep(links: list[Decimal], diagonal: list[Decimal]) -> list[Decimal]:
        values, behind = [Decimal(1)], zeta
        for link, entry in zip(links, diagonal, strict=False):
            values.append(((zeta + 1 / zeta - entry) * values[-1] - behind) / link)
            behind = link * values[-2]
        return values

    left, right = sweep(links, diagonal), sweep(links[::-1], diagonal[::-1])[::-1]
    peak = max(range(len(left)), key=lambda n: abs(left[n] * right[n]))
    squares = [(x / left[peak]) ** 2 for x in left[:peak]] + [
        (x / right[peak]) ** 2 for x in right[peak:]
    ]
    norm = sum(squares, (squares[0] + squares[-1]) / (zeta**-2 - 1))
    return float((squares[-1] / norm).ln()), float((squares[0] / norm).ln())
