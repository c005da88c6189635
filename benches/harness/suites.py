"""What each value of SET runs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    folder: str
    solvers: tuple[str, ...]
    """Ferropt's. The first is compared with the peers."""
    peers: tuple[str, ...] = ()


INTERIOR = ("ipm_pc_chol", "ipm_pc_lu")
LP_PEERS = ("highs-ipx", "highs-hipo", "highs-simplex", "piqp", "clarabel", "glpk")

COLLECTIONS: dict[str, tuple[Part, ...]] = {
    "netlib": (
        Part("netlib", INTERIOR, LP_PEERS),
        Part("netlib-infeasible", INTERIOR),
        Part("netlib-mat", INTERIOR),
    ),
    "netlib-infeasible": (Part("netlib-infeasible", INTERIOR),),
    "netlib-mat": (Part("netlib-mat", INTERIOR),),
}

GENERATED_LP = ("bench_small_lp", "bench_large_lp")

# Octave scripts on generated problems.
SCRIPTS: dict[str, tuple[str, ...]] = {"netlib": GENERATED_LP, "generated-lp": GENERATED_LP}
