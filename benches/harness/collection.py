"""Problems with their reference values, and the verdict on a run."""

import csv
import math
import os
import sys
from dataclasses import dataclass
from pathlib import Path

TIME_LIMIT = 60.0
# Short solves are repeated within this time, and the fastest counts: for peers as for Ferropt.
REPEAT_SECONDS = 0.5
MOST_REPEATS = 5


@dataclass(frozen=True)
class Problem:
    name: str
    path: Path
    reference: dict[str, str]


@dataclass(frozen=True)
class Run:
    verdict: str
    """optimal, infeasible, unbounded or failed, as the solver claims; unread by its front end."""
    seconds: float
    objective: float = math.nan
    iterations: int = 0
    """Or, for nonlinear problems, evaluations of the objective or the rows."""
    residual: float = 0.0
    """The worst optimality error, recomputed outside the solver. Peers are taken at their word."""


def read(folder: str) -> list[Problem]:
    root = Path(os.environ.get("FERROPT_PROBLEMS", "")) / folder
    if not (root / "reference.tsv").exists():
        sys.exit(f"Set FERROPT_PROBLEMS to the folder that holds {folder}/reference.tsv.")
    with (root / "reference.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [Problem(row["name"], next(root.glob(f"{row['name']}.*")), row) for row in rows]


def is_solved(problem: Problem, run: Run, precise: bool = False) -> bool:
    """Precise means residuals and relative objective error within 1e-8."""
    if "objective" not in problem.reference:
        return run.verdict == "optimal" and run.seconds <= TIME_LIMIT and run.residual <= 1e-6
    expected = problem.reference["objective"]
    if expected in ("infeasible", "unbounded"):
        return run.verdict == expected
    value = float(expected)
    tolerance = 1e-8 * max(1.0, abs(value)) if precise else float(problem.reference["tolerance"])
    return (
        run.verdict == "optimal"
        and run.seconds <= TIME_LIMIT
        and run.residual <= (1e-8 if precise else 1e-6)
        and abs(run.objective - value) <= tolerance
    )


def reaches_best(problem: Problem, run: Run) -> bool:
    """For nonconvex problems, all of which are minimisations."""
    best = float(problem.reference.get("best_known") or math.inf)
    return is_solved(problem, run) and run.objective <= best + 1e-5 * (1 + abs(best))
