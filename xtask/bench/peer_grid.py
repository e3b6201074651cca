"""Finds the safe states on a grid with hj-reachability: peer_grid.py PROBLEM POINTS ACCURACY HORIZON.

It prints a line of JSON after each part of the horizon, and stops early once the set has lost the initial box.
Times include compilation and leave out imports. Inputs and disturbances must enter affinely.
"""

import itertools
import json
import sys
import time
from pathlib import Path
from typing import Any

import hj_reachability as hj
import jax
import jax.numpy as jnp
import numpy as np

from problem_file import FUNCTIONS, Problem, largest

PARTS = 20


class Plant(hj.ControlAndDisturbanceAffineDynamics):  # type: ignore[misc]
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        inputs, disturbances = (jnp.array(problem.bounds(section)).T for section in ("inputs", "disturbances"))
        self.zeros = jnp.zeros(inputs.shape[1]), jnp.zeros(disturbances.shape[1])
        super().__init__("max", "min", hj.sets.Box(*inputs), hj.sets.Box(*disturbances))

    def field(self, x: Any, u: Any, w: Any) -> Any:
        sections = self.problem.sections
        variables = [*sections["states"], *sections["inputs"], *sections["disturbances"]]
        names = {name: getattr(jnp, name) for name in FUNCTIONS} | dict(zip(variables, [*x, *u, *w], strict=True))
        return jnp.array([self.problem.evaluate(sections["dynamics"][state], names) for state in sections["states"]])

    def open_loop_dynamics(self, state: Any, _time: Any) -> Any:
        return self.field(state, *self.zeros)

    def control_jacobian(self, state: Any, _time: Any) -> Any:
        return jax.jacfwd(self.field, 1)(state, *self.zeros)

    def disturbance_jacobian(self, state: Any, _time: Any) -> Any:
        return jax.jacfwd(self.field, 2)(state, *self.zeros)


def main() -> None:
    problem, points, accuracy, horizon = Problem(Path(sys.argv[1])), int(sys.argv[2]), sys.argv[3], float(sys.argv[4])
    start = time.perf_counter()
    box = np.array(problem.bounds("states"))
    middle, radius = box.mean(1), np.ptp(box, axis=1) / 2
    # The bounds fall midway between the two outermost points on each side.
    reach = radius * (points - 1) / (points - 2)
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(
        hj.sets.Box(middle - reach, middle + reach), (points,) * len(box)
    )
    values = jnp.asarray((1 - np.abs(np.asarray(grid.states) - middle) / radius).min(-1), jnp.float32)
    settings = hj.SolverSettings.with_accuracy(accuracy, hamiltonian_postprocessor=hj.solver.backwards_reachable_tube)
    plant, known = Plant(problem), largest(problem.path)
    corners = list(itertools.product(*problem.bounds("initial"))) if "initial" in problem.sections else []

    for part in range(1, PARTS + 1):
        values = hj.step(settings, plant, grid, 0.0, values, -horizon / PARTS, progress_bar=False)
        volume = (np.asarray(values) > 0).sum() * np.prod(2 * reach / (points - 1))
        holds = not corners or bool(jax.vmap(grid.interpolate, (None, 0))(values, jnp.array(corners)).min() >= 0)
        record = {"seconds": time.perf_counter() - start, "horizon": horizon * part / PARTS, "holds": holds}
        print(json.dumps(record | {"share": volume / known["states"] if known else None}), flush=True)
        if not holds:
            break


if __name__ == "__main__":
    main()
