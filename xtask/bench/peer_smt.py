"""Decides one containment as a quantified formula: peer_smt.py z3|cvc5 INSTANCE.

The instance is JSON: the generators of an inner and an outer zonotope around the origin, as rows of whole numbers.
The time leaves out imports.
"""

import importlib
import json
import sys
import time
from typing import Any


def main() -> None:
    smt: Any = importlib.import_module({"z3": "z3", "cvc5": "cvc5.pythonic"}[sys.argv[1]])
    instance = json.loads(sys.argv[2])
    start = time.perf_counter()

    def point(side: str) -> tuple[list[Any], Any, list[Any]]:
        """A zonotope's factors, their bounds, and the point that they give."""
        factors = [smt.Real(f"{side}{k}") for k in range(len(instance[side][0]))]
        bounds = smt.And([smt.And(-1 <= factor, factor <= 1) for factor in factors])
        sums = [smt.Sum([entry * factor for entry, factor in zip(row, factors, strict=True)]) for row in instance[side]]
        return factors, bounds, sums

    _, inner_bounds, inner = point("inner")
    factors, outer_bounds, outer = point("outer")
    reached = smt.And(outer_bounds, *(a == b for a, b in zip(inner, outer, strict=True)))
    solver = smt.SolverFor("LRA")
    solver.add(inner_bounds, smt.Not(smt.Exists(factors, reached)))
    answer = str(solver.check())
    print(json.dumps({"seconds": time.perf_counter() - start, "answer": answer}))


if __name__ == "__main__":
    main()
