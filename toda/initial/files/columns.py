"""The `columns=` argument, by which a caller says what a file's columns are."""

from collections.abc import Sequence
from dataclasses import dataclass

from toda.errors import DataError
from toda.initial.refusal import listed, quoted

NAMES = ("n", "a", "b", "q", "stretch", "p")
_SKIPS = ("_", "-", "")  # each marks a column that is not to be read
_PAIRS = ({"a", "b"}, {"q", "p"}, {"stretch", "p"})


@dataclass(frozen=True)
class Told:
    """What the caller said. Either "n,_,stretch,p", by place, or "n=site,p=vel", by title."""

    names: tuple[str, ...]  # one of NAMES or _SKIPS for each entry
    titles: tuple[str, ...] | None  # the title of each, if they were given

    @classmethod
    def parse(cls, columns: object) -> "Told":
        entries = columns.split(",") if isinstance(columns, str) else columns
        if not isinstance(entries, Sequence) or not all(isinstance(x, str) for x in entries):
            kind = type(columns).__name__
            raise DataError(f"columns must be text, such as 'n,stretch,p', not {kind}")
        parts = [entry.partition("=") for entry in entries]
        names = tuple(name.strip().lower() for name, _, _ in parts)
        used = [name for name in names if name not in _SKIPS]
        for name in used:
            if name not in NAMES:
                raise DataError(
                    f"columns names {quoted(name)}, but the names are {listed(NAMES)}, with _ for "
                    "a column to skip. q is a mass's position, and the stretch is q(n+1) - q(n)"
                )
            if used.count(name) > 1:
                raise DataError(f"columns names {name} twice")
        values = set(used) - {"n"}
        if "n" not in used or not values or not any(values <= pair for pair in _PAIRS):
            raise DataError(
                "columns must name n, and then a and b, or q and p, or stretch and p, "
                f"but it names {listed(used)}"
            )
        if not any(equals for _, equals, _ in parts):
            return cls(names, None)
        return cls(
            names, tuple((title if equals else name).strip() for name, equals, title in parts)
        )

    def places(self, titles: list[str], ordered: bool) -> dict[str, int]:
        """Which of these titled columns each name stands for.

        The columns of a table are `ordered`. Named arrays are not, as programs sort them at will.
        """
        wanted = {
            name: title
            for name, title in zip(self.names, self.titles or self.names, strict=True)
            if name not in _SKIPS
        }
        by_place = None if self.titles else self._by_place(titles)
        if by_place and ordered:
            return by_place
        found = {name: _matching(title, titles) for name, title in wanted.items()}
        by_title = {name: where[0] for name, where in found.items() if len(where) == 1}
        if len(set(by_title.values())) == len(wanted):
            return by_title
        if by_place and by_title.items() <= by_place.items():  # no title contradicts the order
            return by_place
        raise DataError(
            f"columns does not fit the {len(titles)} columns {listed(map(quoted, titles))}; name "
            "each in order, with _ for one to skip, or give titles, as in 'n=site,stretch=r'"
        )

    def _by_place(self, titles: list[str]) -> dict[str, int] | None:
        # A data frame writes its row labels first, under no title. They need not be mentioned.
        start = 1 if len(titles) == len(self.names) + 1 and not titles[0] else 0
        if len(titles) - start != len(self.names):
            return None
        return {name: k for k, name in enumerate(self.names, start) if name not in _SKIPS}


def _matching(title: str, titles: list[str]) -> list[int]:
    """Where a title stands. Case matters only if there is a title of just that case."""
    exact = [k for k, other in enumerate(titles) if other == title]
    return exact or [k for k, other in enumerate(titles) if other.lower() == title.lower()]
