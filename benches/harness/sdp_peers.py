"""CSDP, DSDP and SDPA as installed programs, with default options on one thread."""

import gzip
import math
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from .collection import TIME_LIMIT, Problem, Run


@dataclass(frozen=True)
class Peer:
    command: tuple[str, ...]
    verdicts: dict[str, str]
    """By a pattern in the output; the first that matches counts."""
    objective: str
    sign: float
    seconds: str
    """The time without reading the file, where the program prints it."""


PEERS = {
    "csdp": Peer(
        ("csdp", "problem.dat-s"),
        {
            "SDP is dual infeasible": "infeasible",
            "SDP is primal infeasible": "unbounded",
            "Success: SDP solved": "optimal",
        },
        r"Dual objective value: *(\S+)",
        1.0,
        r"Total time: *(\S+)",
    ),
    "dsdp": Peer(
        ("dsdp5", "problem.dat-s"),
        {
            "Dual Infeasible": "infeasible",
            "Primal Infeasible": "unbounded",
            "DSDP Solution": "optimal",
        },
        r"DSDP Solution: *(\S+)",
        -1.0,
        r"Preparation and Solve Time: *(\S+)",
    ),
    "sdpa": Peer(
        ("sdpa", "-ds", "problem.dat-s", "-o", "result", "-numThreads", "1"),
        {
            "= (dUNBD|pINF)": "infeasible",
            "= (pUNBD|pFEAS_dINF)": "unbounded",
            "= pd(OPT|FEAS)": "optimal",
        },
        r"objValPrimal *= *(\S+)",
        1.0,
        r"main loop time *= *(\S+)",
    ),
}


def number(pattern: str, output: str, default: float) -> float:
    found = re.search(pattern, output)
    return float(found[1]) if found else default


def run(name: str, problem: Problem) -> Run:
    peer = PEERS[name]
    if not shutil.which(peer.command[0]):
        sys.exit(f"{peer.command[0]} is missing: see docs/benchmarks.md.")
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "problem.dat-s").write_bytes(gzip.decompress(problem.path.read_bytes()))
        started = time.perf_counter()
        try:
            output = subprocess.run(
                peer.command,
                cwd=scratch,
                capture_output=True,
                text=True,
                timeout=TIME_LIMIT,
                check=False,
            ).stdout
        except subprocess.TimeoutExpired:
            return Run("failed", TIME_LIMIT)
        elapsed = time.perf_counter() - started
    claims = (verdict for pattern, verdict in peer.verdicts.items() if re.search(pattern, output))
    objective = peer.sign * number(peer.objective, output, math.nan)
    return Run(next(claims, "failed"), number(peer.seconds, output, elapsed), objective)
