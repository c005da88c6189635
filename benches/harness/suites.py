"""What each value of SET runs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    folder: str
    solvers: tuple[str, ...]
    """Ferropt's; the first is compared with the peers. /gradients withholds the second
    derivatives, and /values all of them."""
    peers: tuple[str, ...] = ()
    only: str = ""
    """An Octave condition on Prob that picks the problems."""


NO_ROWS = "Prob.mLin + Prob.mNonLin == 0"
ONLY_INEQUALITIES = (
    "Prob.mLin + Prob.mNonLin > 0 && all([Prob.b_L; Prob.c_L] < [Prob.b_U; Prob.c_U])"
)
HOCK_SCHITTKOWSKI = "any(regexp(Prob.Name, '^hs[0-9]{3}$'))"
THETA6 = "strncmp(Prob.Name, 'theta6', 6)"
PENNON_QPS = (
    "any(regexp(Prob.Name, '^(AUG[23]D|CONT-(050|200)|CVXQP._[ML]|HUES.*|QBANDM|QSHELL|QSIERRA"
    "|QSHIP(04S|12S|08L|12L)|QPCBLEND|PRIMALC[12])$'))"
)
NONLINEAR = ("cute-small", "cute-large", "luksan-vlcek")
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
    "trust-region": (
        Part("trust-region", ("sTrustr", "ucSolve", "sTrustr/gradients"), ("ipopt",)),
        Part("cute-small", ("sTrustr", "ucSolve", "tr_subspace"), only=NO_ROWS),
    ),
    "cute-small": (
        Part("cute-small", ("filterSQP", "snopt", "conSolve"), ("ipopt", "uno")),
        Part("cute-small", ("fsqp",), only=ONLY_INEQUALITIES),
        Part("cute-small", ("filterSQP/values", "snopt/values"), only=HOCK_SCHITTKOWSKI),
    ),
    "cute-large": (Part("cute-large", ("filterSQP",)),),
    "auto": (
        Part("netlib", ("auto",), LP_PEERS),
        Part("netlib-infeasible", ("auto",)),
        Part("maros-meszaros", ("auto",), ("piqp",)),
        Part("sdplib", ("auto",), ("dsdp",)),
    ),
    "barrier": tuple(Part(folder, ("barrier", "auto"), ("ipopt",)) for folder in NONLINEAR),
    "reduced-gradient": (Part("cute-small", ("minos",), only="Prob.mNonLin == 0"),),
    "sdplib": (
        Part("sdplib", ("pensdp",), ("csdp", "dsdp", "sdpa")),
        Part("sdplib-ill-posed", ("pensdp",)),
    ),
    "theta": (Part("sdplib", ("pennon_cg",), ("csdp", "dsdp", "sdpa"), only=THETA6),),
    "pennon": (
        Part("cute-small", ("pennon",)),
        Part("maros-meszaros", ("pennon", "pennon_cg"), only=PENNON_QPS),
        Part("luksan-vlcek", ("pennon", "pennon_cg")),
    ),
    "active-set": (Part("maros-meszaros", ("qpopt",), only="Prob.N <= 2000"),),
}

GENERATED_LP = ("bench_small_lp", "bench_large_lp")

# Octave scripts on generated problems.
SCRIPTS: dict[str, tuple[str, ...]] = {
    "netlib": GENERATED_LP,
    "generated-lp": GENERATED_LP,
    "trust-region": ("bench_large_rosenbrock", "bench_subspace"),
    "reduced-gradient": ("bench_reduced_gradient", "bench_refactorisation"),
    "theta": ("bench_large_theta", "bench_theta_tolerances"),
    "papers": ("bench_papers",),
    "reduced-hessian": ("bench_reduced_hessian",),
    "dense-rows": ("bench_dense_rows",),
    "preconditioners": ("bench_preconditioners",),
    "matpower": ("bench_matpower",),
    "batch": ("bench_batch", "bench_many_solves"),
    "threads": ("bench_threads",),
    "fmincon": ("bench_fmincon",),
    "nl-derivatives": ("bench_nl_derivatives",),
    "active-set": ("bench_warm_start",),
}

# Programs in benches/, which time or vary what Octave cannot reach.
RUST_BENCHES = ("factorisation", "robustness")
