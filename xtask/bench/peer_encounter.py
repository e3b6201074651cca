"""Solves the encounter with hj-reachability's own Air3d model, at its default accuracy.

It prints a line of JSON. The time is the processor's, and includes compilation but not the imports.
"""

import json
import math
import time

import hj_reachability as hj
import jax.numpy as jnp
import numpy as np

POINTS = (81, 81, 50)
HORIZON = 2.8
# The figures of fixtures/problems/encounter.toml.
BOUND, NEAREST, FARTHEST = 20.0, 5.0, 18.0


def main() -> None:
    start = time.process_time()
    box = hj.sets.Box(np.array([-BOUND, -BOUND, 0.0]), np.array([BOUND, BOUND, math.tau]))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(box, POINTS, periodic_dims=2)
    ranges = jnp.linalg.norm(grid.states[..., :2], axis=-1)
    settings = hj.SolverSettings(hamiltonian_postprocessor=hj.solver.backwards_reachable_tube)
    values = hj.step(settings, hj.systems.Air3d(), grid, 0.0, ranges - NEAREST, -HORIZON, progress_bar=False)
    held = (np.asarray(values) > 0) & (np.asarray(ranges) < FARTHEST)
    volume = float(held.sum() * np.prod(grid.spacings))
    print(json.dumps({"seconds": time.process_time() - start, "volume": volume}))


if __name__ == "__main__":
    main()
