"""What the title of a column stands for, and which lines are made of titles."""

import re
from functools import lru_cache
from typing import NamedTuple

from toda.initial.files.cells import DELIMITERS, split
from toda.initial.files.columns import NAMES
from toda.initial.refusal import MAX_LINE_LENGTH

FLASCHKA, PHYSICAL = {"a", "b"}, {"q", "p"}
VALUES = FLASCHKA | PHYSICAL | {"stretch"}  # the stretch qₙ₊₁ − qₙ may stand in the place of q

# How surely a title names its column, from the surest: "q", "q_n(0)", "Position [m]", "x", and no
# title at all. Of two titles for one column, the surer is taken.
PLAIN, DECORATED, WORDED, LETTER, UNNAMED = range(5)

_WORDS = {
    "n": "n site sites",
    "a": "a offdiag offdiagonal subdiagonal superdiagonal",
    "b": "b diag diagonal",
    "q": "q qs pos posn position positions disp displ displacement displacements",
    "p": "p ps mom momentum momenta momentums impulse vel velocity velocities qdot xdot udot",
    "stretch": "stretch stretches",
}
_LETTERS = {
    "n": "i j k ns idx ind index indices node particle atom",
    "a": "as",
    "b": "bs",
    "q": "x xs u y",
    "p": "v vs px vx",
    "stretch": "r",
}
_NAMES = {
    word: (name, rank)
    for rank, table in ((WORDED, _WORDS), (LETTER, _LETTERS))
    for name, words in table.items()
    for word in words.split()
}
# Words that may stand beside a name without changing what it is.
_FILLER = re.compile(
    r"0|init|initial|ini|ic|start|val|vals|values?|data|vec|list|flaschka|toda|lattice"
    r"|number|num|no|nr|id|of|the|at"
)
_MAX_TITLE = 200  # characters
_SUBSCRIPTED = re.compile(r"([abqprxuv])[nijk]")
_BRACKET = r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]"
_TITLE = re.compile(rf"([^()\[\]]+)((?:{_BRACKET}|\s)*)")
_SHIFT = re.compile(r"\b[nijk]\s*[-+]\s*[0-9]")  # q(n+1) is another column than q(n)
_DECORATED = re.compile(r"([nabqp])_?\{?[n0]?\}?|(site)s?")
_NUMBERED = re.compile(r"(?:v|x|var|col|column|line|arr|field|f|unnamed:|)[ _.]?([0-9]{1,6})")
# A quick test that spares most lines of numbers a closer look: any header matches it.
_HINT = re.compile(r"(?i)(?<![a-z])(?:n|[aijk]\b|ind|idx|particle|atom)|site|[a-z][ _.]?[01]|^\W")
_PROSE = re.compile(
    r"\b(?:the|of|for|from|by|with|and|my|this|is|are|made|data|file|table|run|test|example|toda"
    r"|results?|conditions?|output|solitons?)\b",
    re.IGNORECASE,
)


class Meaning(NamedTuple):
    name: str | None  # "n", "a", "b", "q", "p" or "stretch"
    rank: int = LETTER


@lru_cache(4096)
def meaning(title: str) -> Meaning:
    """The column that a title such as "a", "b_n(0)" or "Initial position [m]" stands for."""
    text = re.sub("^'(.*)'$", r"\1", title.strip().strip('"`$'))  # but q' is not q
    text = text.replace("ₙ", "_n").replace("₀", "_0")
    if text.lower() in _WORDS:
        return Meaning(text.lower(), PLAIN)
    if text.lower() in ("", "unnamed: 0"):  # the rows' labels, which may be the sites
        return Meaning("n", UNNAMED)
    parts = _TITLE.fullmatch(text) if len(text) <= _MAX_TITLE else None
    if not parts or _SHIFT.search(text):
        return Meaning(None)
    if match := _DECORATED.fullmatch("".join(parts[1].split()).strip("$").lower()):
        return Meaning(match[1] or "n", DECORATED)
    stem = parts[1].partition(" / ")[0]  # a unit, as in q / m
    stem = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", stem).lower()
    stem = re.sub(r"off[-_ ]?diag", "offdiag", re.sub(r"(?<![a-z])t ?=? ?0", "0", stem))
    words = re.findall(r"[^\W\d_]+|\d+|[^\s_.{}$=#]", stem)
    words = [_SUBSCRIPTED.sub(r"\1", w) if len(w) == 2 else w for w in words]
    found = [_NAMES.get(word) for word in words if not _FILLER.fullmatch(word)]
    if None in found:
        return Meaning(None)
    known = [Meaning(*entry) for entry in found if entry]
    known = [entry for entry in known if entry.name != "n"] or known  # as in q_i, site position
    return min(known) if len({entry.name for entry in known}) == 1 else Meaning(None)


def mentioned(text: str) -> list[str]:
    """The columns of values that a line speaks of, in order. Stray letters do not count."""
    found = map(meaning, re.findall(r"\w+", text))
    return list(dict.fromkeys(x.name for x in found if x.name in VALUES and x.rank < LETTER))


def is_prose(text: str) -> bool:
    """Whether a line reads as a title or a remark, and not as the names of columns."""
    return any(_PROSE.fullmatch(word.strip(".,:;")) for word in text.split())


def is_numbering(titles: list[str]) -> bool:
    """Whether titles only count the columns, as 0, 1, 2 or V1, V2, V3 or A, B, C do."""
    words = [re.sub(r"\([XY]\)$", "", title).strip().lower() for title in titles if title]
    numbers = [int(match[1]) if (match := _NUMBERED.fullmatch(word)) else -1 for word in words]
    counts = ([*range(start, start + len(words))] for start in (0, 1))
    return len(words) > 1 and (numbers in counts or words == ["a", "b", "c"])


def assigned(titles: list[str]) -> dict[str, list[int]]:
    """Where n and one pair of values stand. A loose name only fills a place that is empty."""
    meanings = [*map(meaning, titles)]
    # The rank of each name's surest title, and the places of the titles of that rank.
    ranks = {x: min(y.rank for y in meanings if y.name == x) for x, _ in set(meanings) if x}
    found = {x: [k for k, y in enumerate(meanings) if y == (x, ranks.get(x))] for x in NAMES}
    sure = {name for name, rank in ranks.items() if rank <= DECORATED}
    known = {name for name, where in found.items() if len(where) == 1 or name in sure}
    pair = max(FLASCHKA, PHYSICAL, key=lambda x: (len(sure & x), len(known & x)))
    wanted = {"n", *pair}
    if not sure >= FLASCHKA:
        wanted |= sure - {"stretch"}  # this may mix the two pairs, which the caller refuses
    taken = wanted & known
    # The word "stretch" overrules a loose name for q, such as "displacement". "r" does not.
    overrules = "q" not in sure and ranks.get("stretch", LETTER) < LETTER
    if "stretch" in known and not taken & FLASCHKA and ("q" not in taken or overrules):
        taken = (taken - {"q"}) | {"stretch"}
    return {name: where for name, where in found.items() if name in taken}


def needed(titles: list[str]) -> list[int]:
    """The positions of the columns that would be read."""
    named = [] if is_numbering(titles) else [k for x in assigned(titles).values() for k in x]
    return sorted(named) or [k for k, title in enumerate(titles) if title] or [0]


def vagueness(titles: list[str]) -> int:
    """DECORATED, LETTER or UNNAMED for a header, by how it names n and a value. Otherwise more."""
    for rank in (DECORATED, LETTER, UNNAMED):
        names = {x.name for x in map(meaning, titles) if x.rank <= rank}
        if "n" in names and not names.isdisjoint(VALUES):
            return rank
    words = [title for title in titles if title]
    numbered = len(words) == 3 and not words[0].isdigit() and is_numbering(words)  # as V1, V2, V3
    return UNNAMED if numbered else UNNAMED + 1


@lru_cache(256)
def ways(text: str) -> list[tuple[list[str], str]]:
    """Each way to split a line into a header, with its delimiter."""
    if len(text) > MAX_LINE_LENGTH or not _HINT.search(text):
        return []
    bare = text.partition("#")[0].strip()
    found = [(split(text, x), x) for x in DELIMITERS if x in text]
    found += [(re.split(r"\s{2,}", bare), " "), (bare.split(), " ")]
    spaced = DECORATED if is_prose(text) else UNNAMED  # "I made a file" names neither n nor a
    return [x for x in found if vagueness(x[0]) <= (spaced if x[1] == " " else UNNAMED)]


def names_in(text: str, width: int) -> list[str]:
    """The names that a remark gives to so many columns, as "columns: [n, q, p]" or "nqp" does."""
    ends = (re.split(sign, text)[-1].strip(" \t[](){}.;") for sign in (":", "[:=]", r"[(\[{]"))
    for part in dict.fromkeys([text, *ends]):
        if "".join(sorted(part[:4])) in ("abn", "npq", "nvx"):  # three letters, in any order
            part = " ".join(part)
        titles = next((x for x, _ in ways(part) if len(x) in (width, width - 1)), [])
        if titles:  # one too few leaves it open which column has no name
            return titles if len(titles) == width and not is_numbering(titles) else []
    return []
