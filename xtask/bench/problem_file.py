"""The repository's own problem files, as Python reads them. Their expressions are run as code."""

import math
import tomllib
from pathlib import Path
from typing import Any

FUNCTIONS = ["sin", "cos", "tan", "atan", "tanh", "exp", "log", "sqrt"]


class Problem:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections = tomllib.loads(path.read_text())
        self.constants: dict[str, Any] = {name: getattr(math, name) for name in [*FUNCTIONS, "pi"]}
        for name, value in self.sections.get("parameters", {}).items():
            self.constants[name] = self.evaluate(value, {})

    def evaluate(self, expression: str | float, names: dict[str, Any]) -> Any:
        return eval(str(expression).replace("^", "**"), {**self.constants, **names})

    def bounds(self, section: str) -> list[list[float]]:
        """The low and high bound of each variable of a section."""
        return [[float(self.evaluate(end, {})) for end in pair] for pair in self.sections[section].values()]


def largest(problem: Path) -> dict[str, float] | None:
    """The volumes of the largest possible `states` and `envelope`, if the table beside the problem's file has them."""
    table = problem.with_name("largest.toml")
    return tomllib.loads(table.read_text()).get(problem.stem) if table.exists() else None
