"""A serial yardstick in SciPy: J and the norm of its gradient for prm/speed/plate.prm at u = 0.

It has the same Q2 elements and three Radau nodes, and solves each step in the eigenvectors of the Runge-Kutta matrix,
with one real and one complex factorization by SuperLU.
"""
import json
import sys
import time
from typing import Any

import numpy as np
import scipy.sparse as sparse  # type: ignore[import]
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.sparse.linalg import splu  # type: ignore[import]

Array = NDArray[Any]
STEPS, DIFFUSIVITY = 32, 0.05
NODES = np.array([0.4 - 0.1 * 6**0.5, 0.4 + 0.1 * 6**0.5, 1])


def lagrange(points: Array) -> list[Any]:
    inverse = np.linalg.inv(np.vander(points, increasing=True))
    return [Polynomial(column) for column in inverse.T]


def line_matrix(cells: int, derivative: int) -> Any:
    """The mass or the stiffness matrix of quadratic elements on [0, 1]."""
    shapes = [shape.deriv(derivative) for shape in lagrange(np.array([0, 0.5, 1]))]
    local = np.array([[(a * b).integ()(1) for a in shapes] for b in shapes]) * float(cells)**(2 * derivative - 1)
    places = np.add.outer(2 * np.arange(cells), np.arange(3)).ravel()
    gather = sparse.csr_matrix((np.ones(3 * cells), (np.arange(3 * cells), places)))
    return gather.T @ sparse.kron(sparse.identity(cells), local) @ gather


class Step:
    """Solves (D ⊗ M + I ⊗ K) Y = B, where D is the inverse of the Runge-Kutta matrix, or its transpose."""

    def __init__(self, derivative: Array, mass: Any, stiffness: Any) -> None:
        values, vectors = np.linalg.eig(derivative)
        self.vectors: Array = vectors
        self.inverse = np.linalg.inv(self.vectors)
        self.factors = {
            k: splu((stiffness + (value if value.imag else value.real) * mass).tocsc(), permc_spec="MMD_AT_PLUS_A",
                    diag_pivot_thresh=0, options={"SymmetricMode": True})
            for k, value in enumerate(values) if value.imag >= 0}
        self.is_real = values.imag == 0

    def solve(self, loads: Array, transposed: bool) -> Array:
        back, forth = (self.inverse.T, self.vectors.T) if transposed else (self.vectors, self.inverse)
        result = np.zeros_like(loads)
        for k, factors in self.factors.items():
            load = forth[k] @ loads
            part = factors.solve(load.real) if self.is_real[k] else 2 * factors.solve(load)
            result += np.outer(back[:, k], part).real
        return result


def evaluate(cells: int) -> tuple[float, float]:
    integration = np.array([[shape.integ()(node) for shape in lagrange(NODES)] for node in NODES]) / STEPS
    weights, derivative = integration[-1], np.linalg.inv(integration)
    line_mass, line_stiffness = line_matrix(cells, 0), line_matrix(cells, 1)
    mass = sparse.kron(line_mass, line_mass).tocsr()
    step = Step(derivative, mass,
                DIFFUSIVITY * (sparse.kron(line_mass, line_stiffness) + sparse.kron(line_stiffness, line_mass)))
    x, y = (coordinate.ravel() / (2 * cells) for coordinate in np.indices(2 * (2 * cells + 1,)))
    coupling = derivative.sum(axis=1)

    state, objective, derivatives = np.exp(-60 * ((x - 0.4)**2 + (y - 0.6)**2)), 0.0, []
    for index in range(STEPS):
        values = step.solve(np.outer(coupling, mass @ state), False)
        centres = 0.3 + (index + NODES) / STEPS / 3
        misfit = values - np.maximum(0, 1 - 20 * (np.subtract.outer(centres, x)**2 + (y - 0.5)**2))
        derivatives.append(weights[:, None] * (misfit @ mass))
        state, objective = values[-1], objective + float(np.vdot(derivatives[-1], misfit)) / 2

    from_later, square = np.zeros_like(state), 0.0
    for loads in reversed(derivatives):
        loads[-1] += from_later
        multipliers = step.solve(loads, True)
        weighted = multipliers @ mass
        from_later = coupling @ weighted
        square += float(np.vdot(multipliers / weights[:, None], weighted))
    return objective, square**0.5


if __name__ == "__main__":
    start = time.perf_counter()
    value, gradient_norm = evaluate(2**int(sys.argv[1]))
    print(json.dumps({"objective": value, "gradient_norm": gradient_norm, "seconds": time.perf_counter() - start}))
