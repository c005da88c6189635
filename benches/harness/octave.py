"""Runs Ferropt, and Octave's own solvers, in Octave."""

import os
import subprocess
import tempfile
from pathlib import Path

from .collection import MOST_REPEATS, REPEAT_SECONDS, TIME_LIMIT, Problem, Run

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("matlab", "benches/octave", "tests/matlab/support", "examples", "examples/papers")


def call(function: str, *arguments: str) -> None:
    quoted = ", ".join("'" + argument.replace("'", "''") + "'" for argument in arguments)
    paths = [f"--path={ROOT / folder}" for folder in FOLDERS]
    command = [os.environ.get("OCTAVE", "octave-cli"), "--norc", "--quiet", "--no-history"]
    subprocess.run(
        [*command, *paths, "--eval", f"ferropt_setup; {function}({quoted});"], check=True
    )


def export(problems: list[Problem], folder: Path) -> None:
    """Saves the data as Ferropt reads them, so that the peers get the same."""
    call("bench_export", str(folder), *(str(problem.path) for problem in problems))


def table_of(function: str, problems: list[Problem], *arguments: str) -> list[list[str]]:
    """The rows that a function writes, one for each problem."""
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch) / "table.tsv"
        call(function, *arguments, str(table), *(str(problem.path) for problem in problems))
        return [line.split("\t") for line in table.read_text().splitlines()]


def selected(problems: list[Problem], condition: str) -> list[Problem]:
    rows = table_of("bench_select", problems, condition)
    return [problem for problem, row in zip(problems, rows, strict=True) if row == ["1"]]


def run(solver: str, problems: list[Problem]) -> list[Run]:
    limits = f"{TIME_LIMIT} {REPEAT_SECONDS} {MOST_REPEATS}"
    rows = table_of("bench_solve", problems, solver, limits)
    return [Run(r[0], float(r[1]), float(r[2]), int(r[3]), float(r[4])) for r in rows]
