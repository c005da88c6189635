"""What each value of SET runs."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    folder: str
    solvers: tuple[str, ...]
    """Ferropt's. The first is compared with the peers."""
    peers: tuple[str, ...] = ()
    most_variables: float = math.inf
    """Larger problems are left out."""


INTERIOR = ("ipm_pc_chol", "ipm_pc_lu")
LP_PEERS = ("highs-ipx", "highs-hipo", "highs-simplex", "piqp", "clarabel", "glpk")

COLLECTIONS: dict[str, tuple[Part, ...]] = {
    "netlib": (
        Part("netlib", INTERIOR, LP_PEERS),
        Part("netlib-infeasible", ("ipm_pc_chol",)),
        Part("netlib-mat", INTERIOR),
    ),
    "netlib-infeasible": (Part("netlib-infeasible", INTERIOR),),
    "netlib-mat": (Part("netlib-mat", (*INTERIOR, "ipm_pc_cg_mwb", "ipm_pc_cg_ort")),),
    "vertices": (Part("netlib", ("lpSimplex", "crossover"), ("highs-simplex", "glpk")),),
    "maros-meszaros": (Part("maros-meszaros", ("qpSolve",), ("piqp", "clarabel")),),
    "active-set": (Part("maros-meszaros", ("qpopt",), most_variables=2000),),
}

GENERATED_LP = ("bench_small_lp", "bench_large_lp")

# Octave scripts on generated problems.
SCRIPTS: dict[str, tuple[str, ...]] = {
    "netlib": GENERATED_LP,
    "generated-lp": GENERATED_LP,
    "active-set": ("bench_warm_start",),
}
