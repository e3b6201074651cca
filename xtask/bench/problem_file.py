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

    def largest_area(self) -> float | None:
        """The area of the largest possible state set, if the table beside the file has it."""
        table = self.path.with_name("largest.toml")
        entry = tomllib.loads(table.read_text()).get(self.path.stem) if table.exists() else None
        return float(entry["states"]) if entry else None
