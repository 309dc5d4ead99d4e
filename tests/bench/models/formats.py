"""Writes generated models as files, rows and columns shuffled so that their order tells nothing.

Each writer returns the sensors' names, in the generator's order.
"""
from pathlib import Path
from random import Random
from typing import Iterable

from models.matrices import Matrix, Row
from models.networks import OUTSIDE, Flowsheet


def write_lines(path: Path, *parts: Iterable[str]) -> None:
    with path.open("w") as file:
        for lines in parts:
            file.writelines(f"{line}\n" for line in lines)


def permutation(rng: Random, count: int) -> list[int]:
    return rng.sample(range(count), count)


def write_matrix(rng: Random, path: Path, matrix: Matrix) -> list[str]:
    """As Matrix Market, equations or a table, by the suffix of `path`."""
    row_place, column_place = permutation(rng, len(matrix.rows)), permutation(rng, matrix.variables)
    rows: list[Row] = [{}] * len(matrix.rows)
    for place, row in zip(row_place, matrix.rows):
        rows[place] = dict(sorted((column_place[column] + 1, value) for column, value in row.items()))

    if path.suffix == ".mtx":
        whole = all(isinstance(value, int) for row in rows for value in row.values())
        write_lines(path, [f"%%MatrixMarket matrix coordinate {'integer' if whole else 'real'} general",
                           f"{len(rows)} {matrix.variables} {sum(map(len, rows))}"],
                    (f"{number} {column} {value}" for number, row in enumerate(rows, 1)
                     for column, value in row.items()))
    elif path.suffix == ".toml":
        terms = (", ".join(f"u{column} = {value}" for column, value in row.items()) for row in rows)
        write_lines(path, ["[sensors]"], (f"{number} = {{ {text} }}" for number, text in enumerate(terms, 1)))
    else:
        columns = range(1, matrix.variables + 1)
        write_lines(path, [",".join(f"u{column}" for column in columns)],
                    (",".join(str(row.get(column, 0)) for column in columns) for row in rows))
    return [str(place + 1) for place in row_place]


def write_flowsheet(rng: Random, path: Path, flowsheet: Flowsheet) -> list[str]:
    units = {unit: f"U{place + 1}" for unit, place
             in enumerate(permutation(rng, 1 + max(target for _, target, _ in flowsheet.streams)))}
    units[OUTSIDE] = ""
    names: list[str] = []
    lines: list[str] = []
    for place, (source, target, meters) in zip(permutation(rng, len(flowsheet.streams)), flowsheet.streams):
        for letter in "ABC"[:meters]:
            names.append(f"FT-{place + 1}{letter}")
            lines.append(f"F{place + 1},{units[source]},{units[target]},{names[-1]}")
    rng.shuffle(lines)
    write_lines(path, ["stream,from,to,sensor"], lines)
    return names
