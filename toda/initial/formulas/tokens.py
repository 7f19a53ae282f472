"""The words of a formula, as typed or as pasted from MATLAB, NumPy, Mathematica, R or Julia."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from toda.errors import DataError
from toda.initial.refusal import quoted

CLOSERS = {"(": ")", "[": "]", "{": "}"}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_SPELLINGS = {
    "ln": "log", "arctan": "atan", "sgn": "sign", "unitstep": "step", "kroneckerdelta": "delta",
    "absolute": "abs", "fabs": "abs", "maximum": "max", "minimum": "min", "pmax": "max",
    "pmin": "min", "pow": "power", "if": "where", "ifelse": "where", "boole": "float",
    "double": "float", "δ": "delta", "π": "pi", "ℯ": "e", "√": "sqrt", "**": "^", "×": "*",
    "·": "*", "⋅": "*", "∗": "*", "÷": "/", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!=",
    "~=": "!=", "&&": "&", "and": "&", "!": "~",
}  # fmt: skip
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eEdD]|\*\^)[-+−]?[0-9]+)?)"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?:(?:j?np|numpy|[mM]ath|sp|sympy)\.|\\)?"
    r"(?P<name>[A-Za-z_][A-Za-z_0-9]*|[δπℯ√])(?:\.(?=\())?"  # Julia writes exp.(x)
    r"|\.?(?P<operator>\*\*|&&|[<>=!~]=|[-+*/^<>&|≤≥≠])"  # with a dot, element by element
    r"|(?P<symbol>[()\[\]{},~!×·⋅∗÷−–])"
    r"|(?P<other>\S)"
)
# The type around a number that NumPy prints, as in np.float64(0.5). The brackets stay.
_TYPED = re.compile(
    r"\b(?:np\.|numpy\.)?(?:(?:float\d+|longdouble)(?=\()|u?int\d+(?=\(-?\d+\)))", re.IGNORECASE
)
# A space inside a number's exponent. Only "2 e - 1", spaced throughout, is plainly the constant.
_TORN = re.compile(r"(?!\s+e\s+[-+−–]\s)\s*e(?:\s*[-+−–]\s*|\s+)[0-9]+(?![.0-9])", re.IGNORECASE)


class Token(NamedTuple):
    kind: str  # "number", "name", "symbol" or "end"
    text: str
    start: int
    end: int


def fault(field: str, position: int, cause: str) -> DataError:
    """The error for a fault at one place in a formula."""
    return DataError(f"in {field}, at character {position + 1}: {cause}", field, position)


def scan(text: str, field: str) -> Iterator[Token]:
    """The tokens in their plain spelling, and then one for the end."""
    text = _TYPED.sub(lambda match: " " * len(match[0]), text)
    for match in _TOKEN.finditer(text.rstrip().removesuffix(";")):
        kind = match.lastgroup or "other"
        word = match[kind]
        if kind == "other":
            hint = "; give only the right-hand side, and compare with ==" if word == "=" else ""
            raise fault(field, match.start(), f"{word!r} has no meaning here{hint}")
        if kind == "number" and (torn := _TORN.match(text, match.end())):
            typed = word + torn[0]
            raise fault(
                field,
                match.start(),
                f"{quoted(typed)} is ambiguous; write {''.join(typed.split())} for a power of "
                f"ten, or {word}*e for a multiple of e",
            )
        if kind == "superscript":
            yield Token("symbol", "^", *match.span())
            kind, word = "number", word.translate(_SUPERSCRIPTS)
        word = _SPELLINGS.get(word.lower(), word.lower())
        yield Token(
            "symbol" if kind == "operator" or word in ("&", "or") else kind, word, *match.span()
        )
    yield Token("end", "", len(text), len(text))


def opens_condition(tokens: list[Token]) -> bool:
    """Whether these tokens begin with a condition, so that a bar before them means "or"."""
    brackets = bars = groups = 0
    compares, bare, after_operand = False, True, False
    for token in tokens:
        word = token.text
        if brackets:
            brackets += (word in CLOSERS) - (word in CLOSERS.values())
            compares |= word in COMPARISONS
        elif word in CLOSERS:
            brackets, groups = 1, groups + 1
        elif word in COMPARISONS:
            return True
        elif word == "|" and (bars or not after_operand):
            bars += -1 if after_operand else 1
            continue
        elif word in ("|", "&", "or", ",", "", *CLOSERS.values()):
            break
        elif word != "~":
            bare = False
        after_operand = token.kind != "symbol" or word in CLOSERS.values()
    return compares and bare and groups == 1
