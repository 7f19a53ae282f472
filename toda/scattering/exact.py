"""Bound states in decimal arithmetic, for eigenvalues that nearly coincide.

Identical bumps far apart have such clusters, and the solution depends on their gaps and norming
constants to full relative accuracy. A gap may be smaller than any precision. So b is given a tilt
far below its rounding, which holds the eigenvalues apart and leaves each state on one bump.
"""

from dataclasses import dataclass
from decimal import Context, Decimal

from toda.arrays import Real
from toda.cancel import checkpoint

CONTEXT = Context(prec=55, Emax=10**15, Emin=-(10**15))
TILT = 2e-18  # the most that the tilt changes any κ
_SETTLED = Decimal("1e-44")
_TINY = Decimal("1e-90")


@dataclass(frozen=True)
class Jacobi:
    """2L on a stretch of sites, at rest beyond. Use it within `CONTEXT`."""

    links: list[Decimal]
    diagonal: list[Decimal]

    @classmethod
    def of(cls, a: Real, b: Real) -> "Jacobi":
        """The last a must be at rest."""
        return cls([2 * Decimal(x) for x in a[:-1].tolist()], [2 * Decimal(x) for x in b.tolist()])

    def tilted(self, kappa: float) -> "Jacobi":
        size, growth = len(self.diagonal), Decimal(kappa).exp()
        slope = Decimal(TILT) * (growth - 1 / growth) / size
        return Jacobi(self.links, [x + slope * (2 * n - size) for n, x in enumerate(self.diagonal)])

    def states(self, guesses: list[float], rank: int) -> list[tuple[Decimal, list[Decimal]]]:
        """ζ and the unit eigenvector for each guess at κ, above the band.

        The guesses fall, and `rank` eigenvalues lie above the first.
        """
        squares = [Decimal(0), *(link * link for link in self.links)]
        counts: dict[Decimal, int] = {}

        def above(zeta: Decimal) -> int:
            """The eigenvalues above (ζ + 1/ζ)/2: the sign changes of φ₋."""
            if zeta not in counts:
                checkpoint()
                energy, ratio, count = zeta + 1 / zeta, Decimal(1), 0
                entries = [self.diagonal[0] + zeta, *self.diagonal[1:-1], self.diagonal[-1] + zeta]
                for square, entry in zip(squares, entries, strict=True):
                    ratio = energy - entry - square / ratio or _TINY
                    count += ratio < 0
                counts[zeta] = count
            return counts[zeta]

        found = []
        for index, guess in enumerate(guesses, rank):
            middle, width = Decimal(-guess).exp(), Decimal("1e-14")
            while not above(middle * (1 - width)) <= index < above(middle * (1 + width)):
                width *= 16
            low = max(zeta for zeta, count in counts.items() if count <= index)
            high = min(zeta for zeta, count in counts.items() if count > index)
            while True:
                # Bisect until the eigenvalue is alone, and then until Newton's method stays put.
                if above(high) - above(low) == 1 and (state := self._polish(low, high)):
                    break
                middle = (low + high) / 2
                low, high = (middle, high) if above(middle) <= index else (low, middle)
            found.append(state)
        return found

    def _polish(self, low: Decimal, high: Decimal) -> tuple[Decimal, list[Decimal]] | None:
        zeta = (low + high) / 2
        for _ in range(8):
            checkpoint()
            vector, step = self._twisted(zeta)
            if abs(step) < _SETTLED:
                return zeta, vector
            zeta += step
            if not low - _SETTLED <= zeta <= high + _SETTLED:
                break
        return None

    def _twisted(self, zeta: Decimal) -> tuple[list[Decimal], Decimal]:
        """φ₋ and φ₊ joined where their product peaks, with norm 1, and Newton's step for ζ."""
        energy = zeta + 1 / zeta

        def sweep(links: list[Decimal], diagonal: list[Decimal]) -> list[Decimal]:
            values, behind = [Decimal(1)], zeta
            for link, entry in zip(links, diagonal, strict=False):
                values.append(((energy - entry) * values[-1] - behind) / link)
                behind = link * values[-2]
            return values

        left = sweep(self.links, self.diagonal)
        right = sweep(self.links[::-1], self.diagonal[::-1])[::-1]
        products = [abs(x * y) for x, y in zip(left, right, strict=True)]
        peak = products.index(max(products))
        vector = [x / left[peak] for x in left[:peak]] + [x / right[peak] for x in right[peak:]]
        before = self.links[peak - 1] * vector[peak - 1] if peak else zeta
        after = self.links[peak] * vector[peak + 1] if peak < len(self.links) else zeta
        residual = before + after + self.diagonal[peak] - energy
        tails = (vector[0] ** 2 + vector[-1] ** 2) / (zeta**-2 - 1)
        norm = sum((x * x for x in vector), tails)
        length = norm.sqrt()
        return [x / length for x in vector], residual / (norm * (1 - zeta**-2))
