"""NIST's nonlinear regressions from both starts, without derivatives, beside SciPy's trf."""

import csv
import gzip
import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.io import savemat
from scipy.optimize import least_squares

from . import collection, octave

Vector: TypeAlias = NDArray[np.float64]
SOLVERS = ("lsqnonlin", "clsSolve")
# At its default of 1e-8, trf stops short of the certified values on some of the fits.
PEER_TOLERANCES = {"trf": 1e-8, "trf at 1e-15": 1e-15}


@dataclass(frozen=True)
class Fit:
    name: str
    model: str
    """In Python's notation, with the parameters b1, b2, ... and the predictors x, or x1 and x2."""
    y: Vector
    predictors: Vector
    start: Vector
    reference: dict[str, str]


@dataclass(frozen=True)
class Outcome:
    is_success: bool
    squares: float
    calls: int


def read(problem: collection.Problem) -> list[Fit]:
    text = gzip.decompress(problem.path.read_bytes()).decode()
    found = re.search(r"(log\[y\]|\by)\s*=(.*?)\+\s*e\s", text[text.index("Model:") :], re.DOTALL)
    assert found, f"{problem.name} has no model"
    model = " ".join(found[2].translate(str.maketrans("[]", "()")).split())
    data = np.loadtxt(text[text.rindex("Data:") :].splitlines()[1:])
    y = data[:, 0] if found[1] == "y" else np.log(data[:, 0])
    with (problem.path.parent / "parameters.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["name"] == problem.name]
    starts = {k: np.array([float(row[f"start{k}"]) for row in rows]) for k in (1, 2)}
    return [
        Fit(f"{problem.name}/{k}", model, y, data[:, 1:], start, problem.reference)
        for k, start in starts.items()
    ]


def in_octave(model: str) -> str:
    model = re.sub(r"\*\*|[*/]", lambda sign: "." + sign[0].replace("**", "^"), model)
    model = re.sub(r"\bx(\d?)\b", lambda x: f"x(:, {x[1] or 1})", model)
    return re.sub(r"\bb(\d+)", r"b(\1)", model).replace("arctan", "atan")


def run_ferropt(solver: str, fits: list[Fit]) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch) / f"{k}.mat" for k in range(len(fits))]
        for fit, file in zip(fits, files, strict=True):
            data = {"model": in_octave(fit.model), "x": fit.predictors, "y": fit.y}
            savemat(file, {**data, "start": fit.start}, oned_as="column")
        exported = [collection.Problem(file.stem, file, {}) for file in files]
        rows = octave.table_of("bench_nist", exported, solver)
    return [Outcome(row[0] == "1", float(row[1]), int(row[2])) for row in rows]


def run_peer(fit: Fit, tolerance: float) -> Outcome:
    names = {name: getattr(np, name) for name in ("exp", "sin", "cos", "arctan", "pi")}
    names |= {"x": fit.predictors[:, 0], "x1": fit.predictors[:, 0], "x2": fit.predictors[:, -1]}
    calls = 0

    def residuals(b: Vector) -> Vector:
        nonlocal calls
        calls += 1
        parameters = {f"b{k}": value for k, value in enumerate(b, 1)}
        values: Vector = eval(fit.model, {"__builtins__": {}}, names | parameters)
        return values - fit.y

    with np.errstate(all="ignore"):
        tolerances = dict.fromkeys(("ftol", "xtol", "gtol"), tolerance)
        result = least_squares(residuals, fit.start, max_nfev=10_000, **tolerances)
    return Outcome(bool(result.success), 2 * float(result.cost), calls)


def is_certified(fit: Fit, outcome: Outcome) -> bool:
    error = abs(outcome.squares - float(fit.reference["objective"]))
    return error <= float(fit.reference["tolerance"])


def run(only: list[str]) -> None:
    problems = [p for p in collection.read("nist-strd") if not only or p.name in only]
    fits = [fit for problem in problems for fit in read(problem)]
    runs = {solver: run_ferropt(solver, fits) for solver in SOLVERS}
    runs |= {name: [run_peer(fit, at) for fit in fits] for name, at in PEER_TOLERANCES.items()}
    print(f"\nnist-strd: {len(fits)} fits\n{'':14} solved  wrong    calls  mean calls  misses")
    for name, outcomes in runs.items():
        pairs = list(zip(fits, outcomes, strict=True))
        missed = [fit.name for fit, own in pairs if not (own.is_success and is_certified(fit, own))]
        wrong = sum(own.is_success and not is_certified(fit, own) for fit, own in pairs)
        calls = [outcome.calls for outcome in outcomes]
        mean = math.exp(sum(map(math.log, calls)) / len(calls))
        counts = f"{len(fits) - len(missed):6} {wrong:6} {sum(calls):8} {mean:11.1f}"
        print(f"{name:14} {counts}  {', '.join(missed)}")
