"""The figures printed in Götschel and Minion, SIAM J. Sci. Comput. 41(6), 2019, section 5."""
from typing import NamedTuple, Optional

Counts = Optional[tuple[int, int]]

SWEEPERS = ("imex", "misdc lagged", "misdc newton")
# (gamma, steps, ranks): state and adjoint iterations per step for each sweeper; None if it diverged.
SWEEPER_TABLE: dict[tuple[int, int, int], tuple[Counts, Counts, Counts]] = {
    (1, 32, 1): (None, (14, 9), (14, 9)),
    (1, 32, 32): (None, (53, 23), (55, 23)),
    (1, 64, 1): ((7, 6), (7, 6), (7, 6)),
    (1, 64, 32): (None, (31, 19), (32, 19)),
    (1, 128, 1): ((5, 4), (5, 4), (5, 4)),
    (1, 128, 32): ((20, 18), (20, 18), (20, 18)),
    (3, 32, 1): (None, (14, 9), (14, 9)),
    (3, 32, 32): (None, (53, 24), (54, 24)),
    (3, 64, 1): (None, (7, 6), (7, 6)),
    (3, 64, 32): (None, (31, 19), (32, 19)),
    (3, 128, 1): ((5, 4), (5, 4), (5, 4)),
    (3, 128, 32): ((20, 18), (21, 18), (21, 18)),
    (5, 32, 1): (None, (14, 9), (14, 9)),
    (5, 32, 32): (None, (53, 24), (56, 24)),
    (5, 64, 1): (None, (7, 6), (7, 6)),
    (5, 64, 32): (None, (31, 19), (32, 19)),
    (5, 128, 1): ((5, 4), (5, 4), (5, 4)),
    (5, 128, 32): (None, (21, 18), (21, 18)),
    (5, 256, 1): ((4, 4), (4, 4), (4, 4)),
    (5, 256, 32): ((18, 16), (18, 18), (18, 18)),
}


class NagumoRow(NamedTuple):
    objective: float
    control_error: float
    state_iterations: int
    adjoint_iterations: int
    seconds: float


# By ranks: cold and warm.
NAGUMO: dict[int, tuple[NagumoRow, NagumoRow]] = {
    1: (NagumoRow(5.7e-4, 0.114, 293326, 116565, 169.8), NagumoRow(1.17e-3, 0.130, 207642, 117291, 132.7)),
    2: (NagumoRow(1.06e-3, 0.127, 326573, 125424, 109.0), NagumoRow(1.16e-3, 0.130, 229269, 124787, 84.6)),
    4: (NagumoRow(1.03e-3, 0.125, 396014, 153516, 73.4), NagumoRow(6.1e-4, 0.115, 279609, 148960, 58.0)),
    8: (NagumoRow(4.0e-4, 0.110, 529199, 185789, 51.0), NagumoRow(7.5e-4, 0.118, 355104, 181228, 39.6)),
    16: (NagumoRow(3.0e-4, 0.105, 761860, 247500, 37.7), NagumoRow(8.0e-4, 0.120, 477929, 242220, 30.4)),
    32: (NagumoRow(5.9e-4, 0.115, 1086516, 388938, 32.0), NagumoRow(5.3e-4, 0.117, 660277, 338219, 22.1)),
}

# By ranks, in seconds: state then adjoint cold and warm, mixed cold and warm.
HEAT_SECONDS: dict[int, tuple[float, float, float, float]] = {
    1: (7808.9, 6474.1, 8888.8, 7187.6),
    2: (6063.5, 5087.1, 6116.0, 5537.4),
    5: (3797.3, 3172.1, 3518.1, 3424.8),
    10: (2677.8, 2034.9, 2508.1, 2276.3),
    20: (1679.9, 1347.5, 1606.0, 1494.6),
}

# By tolerance: the speedups on 20 ranks, in the same order.
HEAT_TOLERANCES: dict[float, tuple[float, float, float, float]] = {
    1e-10: (4.9, 5.8, 4.9, 5.2),
    1e-8: (4.9, 5.9, 4.6, 5.3),
    1e-6: (4.5, 5.5, 4.3, 4.9),
    1e-4: (4.1, 5.0, 3.9, 4.4),
}

# By method: the time step, seconds and the control's error.
SEQUENTIAL: dict[str, tuple[float, float, float]] = {
    "IMEX Euler": (1e-3, 102.5, 0.12),
    "ARK4": (2.5e-3, 183.0, 0.14),
    "MLSDC cold": (0.15625, 169.8, 0.11),
    "MLSDC warm": (0.15625, 132.7, 0.13),
}
