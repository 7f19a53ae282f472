"""Evaluate the LaTeX of a long-time formula, as a reader with a calculator would."""

import re

import numpy as np

_FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "sinh", "cosh", "sqrt")}
_GROUP = r"\{([^{}]*)\}"


def evaluate(latex, numbers):
    """The value of an expression whose symbols are the keys of `numbers`."""
    text = latex
    for key in sorted(numbers, key=len, reverse=True):
        alone = r"(?<!\\)(?<![a-z]{2})" if len(key) == 1 else ""
        text = re.sub(alone + re.escape(key), f"<{float(numbers[key])!r}>".upper(), text)
    text = re.sub(r"\\(?:,|bigl|bigr)", " ", text.replace(r"\tfrac12", "<0.5>"))
    text = text.replace(r"\cdot", "*")
    text = re.sub(r"\|([^|]*)\|", r" abs(\1)", text)
    text = re.sub(r"\\(sinh?|cosh?)(\^2)?\s*(<[^>]*>|\([^()]*\))", r"(\1(\3)\2)", text)
    while "{" in text:
        text, count = re.subn(rf"\\frac{_GROUP}{_GROUP}", r"((\1)/(\2))", text)
        text, more = re.subn(rf"(?:\\(sqrt)|(\^)){_GROUP}", r" \1\2(\3)", text)
        assert count or more, text
    text = text.replace("^", "**").replace("<", "(").replace(">", ")")
    with np.errstate(over="ignore"):
        return eval(re.sub(r"([\d)])\s*(?=[(a-z])", r"\1*", text), dict(_FUNCTIONS))


def a_and_b(lines, numbers, n, t):
    """From the printed equations. Those that define a printed number must agree with it."""
    numbers, found = numbers | {"n": n, "t": t}, {}
    for equation in (part for line in lines for part in line.split(r",\quad")):
        left, right = re.split(r"=|\\approx|\\sim", equation, maxsplit=1)
        if (left := left.strip()) in ("a_n", "b_n"):
            found[left] = evaluate(right, numbers)
        elif left in ("y", "s", r"\cos\varphi_0"):
            sides = [evaluate(side, numbers) for side in (left, right)]
            assert np.isclose(*sides, rtol=1e-4, atol=1e-4), (equation, sides)
    return found["a_n"], found["b_n"]
