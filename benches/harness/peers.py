"""The open solvers from PyPI, with default options on one thread."""

import contextlib
import gzip
import math
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import casadi
import clarabel
import highspy
import numpy as np
import piqp
import scipy.io
import scipy.sparse as sparse

from .collection import MOST_REPEATS, REPEAT_SECONDS, TIME_LIMIT, Problem, Run

# Seconds in which a front end has to load and differentiate a problem.
FRONT_END_LIMIT = 12.0


@dataclass(frozen=True)
class Data:
    """Minimise x'Hx/2 + c'x + constant, with bounds on x and on Ax."""

    hessian: Any
    cost: Any
    constant: float
    matrix: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any


# A peer puts the data into its own form, untimed, and returns the set-up and solve to be timed.
Solve = Callable[[], Run]


def highs(method: str, data: Data) -> Solve:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = data.matrix.shape
    lp.col_cost_, lp.offset_ = data.cost, data.constant
    lp.col_lower_, lp.col_upper_ = data.lower, data.upper
    lp.row_lower_, lp.row_upper_ = data.row_lower, data.row_upper
    lp.a_matrix_.start_ = data.matrix.indptr
    lp.a_matrix_.index_ = data.matrix.indices
    lp.a_matrix_.value_ = data.matrix.data

    def solve() -> Run:
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("solver", method)
        # Ferropt's interior method returns no vertex either.
        solver.setOptionValue("run_crossover", "off")
        solver.passModel(lp)
        solver.run()
        info = solver.getInfo()
        optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        iterations = max(info.ipm_iteration_count, info.simplex_iteration_count)
        return finished(optimal, info.objective_function_value, iterations)

    return solve


def piqp_sparse(data: Data) -> Solve:
    rows, equal = data.matrix.tocsr(), data.row_lower == data.row_upper
    ranged = ~equal & (np.isfinite(data.row_lower) | np.isfinite(data.row_upper))
    equations = (rows[equal].tocsc(), data.row_lower[equal])
    inequalities = (rows[ranged].tocsc(), data.row_lower[ranged], data.row_upper[ranged])

    def solve() -> Run:
        solver = piqp.SparseSolver()
        solver.setup(data.hessian, data.cost, *equations, *inequalities, data.lower, data.upper)
        optimal = solver.solve() == piqp.PIQP_SOLVED
        info = solver.result.info
        return finished(optimal, info.primal_obj + data.constant, info.iter)

    return solve


def clarabel_conic(data: Data) -> Solve:
    rows = sparse.vstack([data.matrix, sparse.identity(len(data.cost))]).tocsr()
    lower = np.concatenate([data.row_lower, data.lower])
    upper = np.concatenate([data.row_upper, data.upper])
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    matrix = sparse.vstack([rows[equal], rows[above], -rows[below]]).tocsc()
    rhs = np.concatenate([upper[equal], upper[above], -lower[below]])
    equations = int(equal.sum())
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(rhs) - equations)]
    hessian = sparse.triu(data.hessian).tocsc()

    def solve() -> Run:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        result = clarabel.DefaultSolver(hessian, data.cost, matrix, rhs, cones, settings).solve()
        optimal = result.status == clarabel.SolverStatus.Solved
        return finished(optimal, result.obj_val + data.constant, result.iterations)

    return solve


PROGRAM_PEERS: dict[str, Callable[[Data], Solve]] = {
    "highs-ipx": partial(highs, "ipx"),
    "highs-hipo": partial(highs, "hipo"),
    "highs-simplex": partial(highs, "simplex"),
    "piqp": piqp_sparse,
    "clarabel": clarabel_conic,
}


def through_casadi(plugin: str, options: dict[str, Any], path: Path) -> Solve:
    """Reading the file and building its derivatives is the front end's work, and is not timed."""
    model = casadi.NlpBuilder()
    with tempfile.NamedTemporaryFile(suffix=".nl") as plain:
        plain.write(gzip.decompress(path.read_bytes()))
        plain.flush()
        model.import_nl(plain.name)
    functions = {"x": casadi.vertcat(*model.x), "f": model.f, "g": casadi.vertcat(*model.g)}
    solver = casadi.nlpsol(
        "peer", plugin, functions, {"expand": True, "print_time": False, **options}
    )
    bounds = {"lbx": model.x_lb, "ubx": model.x_ub, "lbg": model.g_lb, "ubg": model.g_ub}
    inputs = {name: casadi.DM(value) for name, value in {"x0": model.x_init, **bounds}.items()}

    def solve() -> Run:
        objective = float(solver(**inputs)["f"])
        stats = solver.stats()
        return finished(stats["success"], objective, stats.get("n_call_nlp_f", 0))

    return solve


NONLINEAR_PEERS: dict[str, Callable[[Path], Solve]] = {
    "ipopt": partial(through_casadi, "ipopt", {"ipopt": {"print_level": 0, "sb": "yes"}}),
    "uno": partial(through_casadi, "uno", {"uno": {"preset": "filtersqp", "logger": "SILENT"}}),
}


def finished(optimal: bool, objective: float, iterations: int) -> Run:
    return Run("optimal" if optimal else "failed", 0.0, objective, iterations)


def load(path: Path) -> Data:
    saved = scipy.io.loadmat(path)
    vectors = (saved[name].ravel() for name in ("b_L", "b_U", "x_L", "x_U"))
    hessian, matrix = (sparse.csc_matrix(saved[name]) for name in ("F", "A"))
    return Data(hessian, saved["c"].ravel(), saved["constant"].item(), matrix, *vectors)


def time_in_child(peer: str, path: Path, parent: Connection) -> None:
    # Some peers print whatever their options say.
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    solve = (
        NONLINEAR_PEERS[peer](path) if peer in NONLINEAR_PEERS else PROGRAM_PEERS[peer](load(path))
    )
    parent.send(None)
    times: list[float] = []
    while len(times) < MOST_REPEATS and sum(times) < REPEAT_SECONDS:
        started = time.perf_counter()
        result = solve()
        times.append(time.perf_counter() - started)
    parent.send(replace(result, seconds=min(times)))


def run(peer: str, problem: Problem, exported: Path) -> Run:
    """In a process of its own, since not every peer has a time limit."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    path = problem.path if peer in NONLINEAR_PEERS else exported / f"{problem.path.name}.mat"
    child = context.Process(target=time_in_child, args=(peer, path, sender))
    child.start()
    sender.close()
    result = Run("unread", math.nan)
    with contextlib.suppress(EOFError):
        if receiver.poll(FRONT_END_LIMIT):
            receiver.recv()
            result, started = Run("failed", 0.0), time.perf_counter()
            if receiver.poll(TIME_LIMIT):
                result = replace(result, seconds=time.perf_counter() - started)
                result = receiver.recv()
            else:
                result = Run("failed", TIME_LIMIT)
    child.kill()
    child.join()
    return result
