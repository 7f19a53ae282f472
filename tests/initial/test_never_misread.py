"""Random data in random dress comes back as it was, or with a warning, or is refused."""

import io
import json
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import openpyxl
from scipy.io import savemat

from toda import DataError, InitialData

KNOWN = {
    "n": ["n", "N", "site", "i", "j", "index", "Site number", "particle", "n_site"],
    "a": ["a", "A", "a_n", "a(0)", "a0", "a_init", "offdiag"],
    "b": ["b", "B", "b_n", "b[n]", "b0", "initial b", "diag"],
    "q": ["q", "x", "X", "u", "position", "displacement", "q_init", "x (m)", "Pos", "q0"],
    "p": ["p", "v", "V", "momentum", "velocity", "p_init", "v [m/s]", "Vel", "p0"],
}
STRANGE = ["w", "zz", "Ort", "alpha", "strain", "col", "y2", "speed", "dq", "Wert", "f(n)", "r"]
STYLES = [
    repr,
    "{:.17e}".format,
    lambda x: f"{x:.17E}".replace("E", "D"),
    lambda x: f"{x:.17e}".replace("e", "*^"),
    lambda x: str(Fraction(x)),
    lambda x: f"{x:+.17g}".replace("-", "−"),
    lambda x: f"{x:.16E}".replace("E-", "-0").replace("E+", "+0"),
]


def lattice(rng):
    """Random columns, and the data that they stand for. Some are whole, and so look like sites."""
    size, pair = rng.choice([1, 2, 3, 3, 4, 5, 9]), rng.choice(["ab", "qp"])
    first = rng.choice([0, 0, 1, -1, -4, 1000])
    draw = rng.choice([rng.random, rng.random, lambda: rng.randint(1, 4)])
    x, y = (np.array([float(draw()) for _ in range(size)]) for _ in pair)
    y *= rng.choice([1, -1])
    a, b = (x, y) if pair == "ab" else (np.exp(-np.diff(x, append=x[-1]) / 2) / 2, -y / 2)
    columns = {"n": [*range(first, first + size)], pair[0]: x.tolist(), pair[1]: y.tolist()}
    return columns, InitialData(a, b, first)


def titled(rng, columns):
    """Titles and columns. Only n, a, b in that order may go without names."""
    if "a" in columns and rng.random() < 0.3:
        titles = rng.choice([None, None, [*"012"], ["V1", "V2", "V3"], ["x1", "x2", "x3"]])
        return titles, list(columns.values())
    strange = rng.sample(STRANGE, 4)
    pairs = [
        (strange.pop() if rng.random() < 0.15 else rng.choice(KNOWN[name]), column)
        for name, column in columns.items()
    ]
    if rng.random() < 0.2:
        pairs.append((strange.pop(), [rng.random() for _ in columns["n"]]))
    if rng.random() < 0.5:
        rng.shuffle(pairs)
    return [title for title, _ in pairs], [column for _, column in pairs]


def grid(rng, titles, columns):
    rows = [list(row) for row in zip(*columns, strict=True)]
    # Rows named 0, 1, 2 with two sites would be a sound file of n, a, b.
    if rng.random() < 0.2 and (titles, len(rows)) != ([*"012"], 2):
        return [list(row) for row in zip(*[titles] * bool(titles), *rows, strict=True)]
    head = [titles] * bool(titles)
    if titles and rng.random() < 0.15:
        head.append(["-"] + ["m"] * (len(titles) - 1))
    if titles and rng.random() < 0.3:
        start, kind, corner = rng.choice([0, 1]), rng.choice([str, '"{}"'.format]), rng.random()
        rows = [[kind(k), *row] for k, row in enumerate(rows, start)]
        head = [[""] * (corner < 0.5) + row for row in head]
    return head + rows


def as_text(rng, titles, columns):
    style, delimiter = rng.choice(STYLES), rng.choice([",", ", ", ";", "\t", " ", "   "])
    mark = rng.choice(".,") if delimiter in ";\t" else "."
    lines = [
        delimiter.join(style(x).replace(".", mark) if isinstance(x, float) else str(x) for x in row)
        for row in grid(rng, titles, columns)
    ]
    if titles and not any(c.isdigit() for c in lines[0]) and rng.random() < 0.2:
        lines[0] = rng.choice(["# ", "% ", "#"]) + lines[0]
    text = rng.choice(["", "", "Results of the run\n", "# t = 0\n\n"]) + "\n".join(lines)
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def as_json(rng, titles, columns):
    rows = list(zip(*columns, strict=True))
    forms = [rows, columns]
    if titles:
        records = [dict(zip(titles, row, strict=True)) for row in rows]
        named = dict(zip(titles, columns, strict=True))
        forms = [named, records, {"columns": titles, "data": rows}, [titles, *rows]]
    return json.dumps(rng.choice(forms)).encode()


def as_arrays(rng, titles, columns):
    file, matrix = io.BytesIO(), np.array(columns, dtype=float)
    named = (
        dict(zip(titles, matrix, strict=True)) if titles else {"M": rng.choice([matrix, matrix.T])}
    )
    if rng.random() < 0.5:
        np.savez(file, **named)
    else:
        savemat(file, named, do_compression=rng.random() < 0.5)
    return file.getvalue()


def as_workbook(rng, titles, columns):
    file, book = io.BytesIO(), openpyxl.Workbook()
    for row in grid(rng, titles, columns):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def outcome(content, data, columns=None):
    """What the reader did. If it gave no warning, it must have given the data."""
    try:
        reading = InitialData.read(content, columns=columns)
    except DataError:
        return "refused"
    if reading.warnings:
        return "warned"
    sites = np.union1d(data.n, reading.data.n)
    assert np.allclose(reading.data.at(sites), data.at(sites), 1e-14, 0), (columns, content)
    return "read"


def test_no_other_data_comes_back_in_silence(exhaustive):
    outcomes = Counter()
    for seed in range(100_000 if exhaustive else 1500):
        rng = random.Random(seed)
        columns, data = lattice(rng)
        (write,) = rng.choices([as_text, as_json, as_arrays, as_workbook], [75, 12, 11, 2])
        content = write(rng, *titled(rng, columns))
        outcomes[outcome(content, data)] += 1
    assert outcomes["read"] > 0.55 * outcomes.total(), outcomes  # refusing everything is no answer


def test_named_columns_come_back_right_whatever_their_titles(exhaustive):
    outcomes = Counter()
    for seed in range(50_000 if exhaustive else 500):
        rng = random.Random(seed)
        columns, data = lattice(rng)
        names = rng.sample(list(columns), 3)
        misleading = [rng.choice(titles) for titles in KNOWN.values()]
        titles = rng.choice([None, rng.sample(STRANGE, 3), rng.sample(misleading, 3)])
        (write,) = rng.choices([as_text, as_json, as_arrays, as_workbook], [75, 12, 11, 2])
        content = write(rng, titles, [columns[name] for name in names])
        told = names
        if titles and write in (as_json, as_arrays):  # named arrays have no order
            told = [f"{name}={title}" for name, title in zip(names, titles, strict=True)]
        outcomes[outcome(content, data, told)] += 1
    assert outcomes["read"] > 0.7 * outcomes.total(), outcomes
