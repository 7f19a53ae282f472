"""LaTeX that the notes of both kinds of examination use."""


def matrix(entries: str) -> str:
    return rf"\begin{{pmatrix}} {entries} \end{{pmatrix}}"
