"""python -m harness SET [--only NAME,...] [--solvers NAME,...]"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

# Before the numerical libraries load.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"

from . import collection, nist, octave, peers, report, sdp_peers, suites  # noqa: E402
from .collection import Run  # noqa: E402


def run_part(title: str, part: suites.Part, only: list[str], chosen: list[str]) -> None:
    problems = [p for p in collection.read(part.folder) if not only or p.name in only]
    if part.only:
        problems = octave.selected(problems, part.only)
    if not problems:
        return
    runs: dict[str, list[Run]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        exported = Path(scratch)
        if any(name in peers.PROGRAM_PEERS for name in part.peers):
            octave.export(problems, exported)
        for name in (*part.solvers, *part.peers):
            if chosen and name not in chosen:
                continue
            print(f"{part.folder}: running {name}", file=sys.stderr)
            if name in peers.PROGRAM_PEERS or name in peers.NONLINEAR_PEERS:
                runs[name] = [peers.run(name, problem, exported) for problem in problems]
            elif name in sdp_peers.PEERS:
                runs[name] = [sdp_peers.run(name, problem) for problem in problems]
            else:
                runs[name] = octave.run(name, problems)
    report.save(f"{title}.{part.folder}.{part.solvers[0].replace('/', '-')}", problems, runs)
    report.show(part, problems, runs)


def run_rust_bench(name: str, arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        files = (str(problem.path) for problem in collection.read("maros-meszaros"))
        octave.call("bench_convert", scratch, *files)
        command = ["cargo", "bench", "--locked", "--features", "mex", "--bench", name]
        environment = {**os.environ, "FERROPT_CONVERTED": scratch}
        subprocess.run([*command, "--", *arguments], cwd=octave.ROOT, env=environment, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets = [*suites.COLLECTIONS, *suites.SCRIPTS, *suites.RUST_BENCHES]
    parser.add_argument("set", choices=[*sets, "nist"])
    parser.add_argument("--only", default="", help="problems, separated by commas")
    parser.add_argument("--solvers", default="", help="solvers and peers, separated by commas")
    arguments = parser.parse_args()
    only, chosen = ([w for w in a.split(",") if w] for a in (arguments.only, arguments.solvers))
    if arguments.set == "nist":
        nist.run(only)
    if arguments.set in suites.RUST_BENCHES:
        run_rust_bench(arguments.set, only)
    for part in suites.COLLECTIONS.get(arguments.set, ()):
        run_part(arguments.set, part, only, chosen)
    if not (only or chosen):
        for script in suites.SCRIPTS.get(arguments.set, ()):
            octave.call(script)


main()
