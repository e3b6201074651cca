"""Reads a KeYmaera X archive by the part of its grammar that exports use, and tests what it means.

    kyx.py ARCHIVE PROBLEM.toml ENVELOPE.json ...

Anything outside that grammar, a symbol that is not declared, and a symbol declared twice are errors.
"""

import json
import math
import operator
import random
import re
import sys
import tomllib
from fractions import Fraction
from pathlib import Path

import z3

TOKEN = re.compile(
    r'\s+|/\*.*?\*/|("[^"\\]*"|End\.|\\exists|\._\d|[a-zA-Z][a-zA-Z0-9]*(?:_[1-9]\d*)?|\d+'
    r"|::=|<->|<<|>>|:=|->|<=|!=|\+\+|[-+*/^=>&|?;,.'(){}\[\]])",
    re.DOTALL,
)
KEYWORDS = {"Real", "Bool", "HP", "HG", "Problem", "Definitions", "Tactic", "Lemma", "implicit", "import", "if", "else"}
LIBRARY = {"abs": abs, "min": min, "max": max, "exp": math.exp, "sin": math.sin, "cos": math.cos, "pi": lambda: math.pi}
OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow,
    "=": operator.eq, "!=": operator.ne, "<=": operator.le, ">": operator.gt,
    "&": z3.And, "|": z3.Or, "->": z3.Implies,
}  # fmt: skip


class Archive:
    """Terms, formulas and programs are tuples that start with their operator."""

    def __init__(self, text):
        assert text.isascii()
        matches = list(TOKEN.finditer(text))
        assert "".join(match[0] for match in matches) == text, "a character starts no token"
        self.tokens, self.at = [match[1] for match in matches if match[1]], 0
        self.symbols, self.used, self.variables = {}, set(), []

        self.expect("ArchiveEntry")
        self.title = self.string()
        self.expect("Description")
        self.string()
        self.expect(".", "Definitions")
        while not self.accept("End."):
            self.definition()
        self.expect("ProgramVariables")
        while self.accept("Real"):
            self.variables.append(self.declare(self.name(), None))
            self.expect(";")
        self.expect("End.", "Problem")
        self.problem = self.formula()
        self.expect("End.", "End.")
        assert self.at == len(self.tokens)
        assert self.used <= set(self.symbols), self.used - set(self.symbols)

    def accept(self, *choices):
        if self.tokens[self.at] not in choices:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, *tokens):
        for token in tokens:
            if not self.accept(token):
                raise SyntaxError(f"expected {token} at {self.tokens[self.at : self.at + 9]}")

    def matching(self, pattern):
        token = self.tokens[self.at]
        if not re.fullmatch(pattern, token, re.DOTALL) or token in KEYWORDS:
            raise SyntaxError(f"expected {pattern} at {self.tokens[self.at : self.at + 9]}")
        return self.accept(token)

    def string(self):
        return self.matching('".*"')[1:-1]

    def name(self):
        # Where a formula may start, KeYmaera X takes these two words without looking at what follows.
        return self.matching(r"(?!true|false)[a-zA-Z]\w*")

    def use(self):
        self.used.add(name := self.name())
        return name

    def declare(self, name, meaning):
        assert name not in self.symbols, f"{name} is declared twice"
        self.symbols[name] = meaning
        return name

    def separated(self, item, end):
        items = [] if self.tokens[self.at] == end else [item()]
        while self.accept(","):
            items.append(item())
        self.expect(end)
        return items

    def definition(self):
        if self.accept("import"):
            self.expect("kyx", ".", "math", ".", "{")
            for name in self.separated(self.name, "}"):
                self.declare(name, LIBRARY[name])
        elif self.accept("HP"):
            name = self.name()
            self.expect("::=")
            self.declare(name, self.block())
        else:
            implicit, sort, name = self.accept("implicit"), self.accept("Real", "Bool"), self.name()
            graph = self.accept("<<") and self.closed(self.formula, ">>")
            parameters = self.separated(lambda: self.expect("Real") or self.name(), ")") if self.accept("(") else []
            if graph:
                self.declare(name, lambda t: self.solve(graph, t))
            elif implicit:
                self.expect("=")
                self.declare(name, self.integral(name, *parameters, self.block()))
            else:
                self.expect({"Real": "=", "Bool": "<->"}[sort])
                body = self.term() if sort == "Real" else self.formula()
                self.declare(name, lambda *values: self.value(body, dict(zip(parameters, values, strict=True))))
        self.expect(";")

    def closed(self, inner, end):
        tree = inner()
        self.expect(end)
        return tree

    def chain(self, operand, *operators):
        tree = operand()
        while sign := self.accept(*operators):
            tree = (sign, tree, operand())
        return tree

    def term(self):
        return self.chain(self.signed, "+", "-")

    def signed(self):
        return ("-", ("number", 0), self.signed()) if self.accept("-") else self.chain(self.power, "*", "/")

    def power(self):
        base = self.atom()
        return ("^", base, self.atom()) if self.accept("^") else base

    def atom(self):
        if self.accept("("):
            return self.closed(self.term, ")")
        if self.tokens[self.at].isdigit():
            return ("number", int(self.matching(r"\d+")))
        name = self.accept("._0", "._1") or self.use()
        return ("call", name, self.separated(self.term, ")")) if self.accept("(") else ("symbol", name)

    def formula(self):
        tree = self.chain(lambda: self.chain(self.unary, "&"), "|")
        return ("->", tree, self.formula()) if self.accept("->") else tree

    def unary(self):
        if self.accept("true"):
            return ("=", ("number", 0), ("number", 0))
        if self.accept("\\exists"):
            return ("exists", self.use(), self.unary())
        if self.accept("["):
            return ("box", self.closed(self.program, "]"), self.unary())
        start = self.at
        try:
            left = self.term()
            if sign := self.accept("=", "!=", "<=", ">"):
                return (sign, left, self.term())
            if left[0] == "call":
                return left
        except SyntaxError:
            pass
        self.at = start
        self.expect("(")
        return self.closed(self.formula, ")")

    def program(self):
        return self.chain(self.sequence, "++")

    def sequence(self):
        steps = [self.statement()]
        while self.tokens[self.at] not in ("}", "]", "++"):
            steps.append(self.statement())
        return ("then", *steps)

    def statement(self):
        if self.tokens[self.at] == "{":
            tree = self.block()
            tree = ("loop", tree) if self.accept("*") else tree
            self.accept(";")
            return tree
        if self.accept("?"):
            return ("test", self.closed(self.formula, ";"))
        name = self.use()
        tree = (":=", name, self.accept("*") or self.term()) if self.accept(":=") else ("run", name)
        self.expect(";")
        return tree

    def block(self):
        self.expect("{")
        if self.tokens[self.at + 1] != "'":
            return self.closed(self.program, "}")
        equations = [self.equation()]
        while self.accept(","):
            equations.append(self.equation())
        return ("ode", dict(equations), self.closed(lambda: self.accept("&") and self.formula(), "}"))

    def equation(self):
        name = self.use()
        self.expect("'", "=")
        return name, self.term()

    def integral(self, name, time, program):
        """A function that starts at 0, and whose slope depends on time alone."""
        _, start, (_, slopes, _) = program
        assert sorted(start[1:]) == sorted((":=", own, ("number", 0)) for own in (name, time))
        assert slopes[time] == ("number", 1)
        return lambda t: sum(self.value(slopes[name], {time: t * (k + 0.5) / 9999}) for k in range(9999)) * t / 9999

    def solve(self, graph, argument):
        """The logarithm, if the formula holds of it."""
        _, (_, (_, _, zero), (_, left, right)), _ = graph
        values = {"._0": math.log(argument), "._1": argument}
        assert zero == ("number", 0) and math.isclose(self.value(left, values), self.value(right, values))
        return values["._0"]

    def value(self, tree, values):
        """A number, or a term or formula of z3. A definition can see its parameters only."""
        match tree:
            case ("number", number):
                return Fraction(number)
            case ("symbol", name):
                return values[name] if name in values else self.symbols[name]()
            case ("call", name, arguments):
                return self.symbols[name](*(self.value(argument, values) for argument in arguments))
            case ("exists", name, body):
                bound = z3.FreshReal()
                return z3.Exists(bound, self.value(body, {**values, name: bound}))
            case (sign, left, right):
                first = self.value(left, values)
                # A part that is settled guards the next, which may be undefined.
                if sign in ("&", "|") and isinstance(first, bool):
                    return first if first == (sign == "|") else self.value(right, values)
                sides = [first, self.value(right, values)]
                return OPERATORS[sign](*(map(exact, sides) if any(map(z3.is_expr, sides)) else sides))


def exact(value):
    return z3.RealVal(str(value)) if isinstance(value, Fraction) else value


def assert_valid(formula):
    solver = z3.SolverFor("LRA")
    solver.add(z3.Not(formula))
    assert solver.check() == z3.unsat, formula


def evaluate(expression, values):
    return eval(expression.replace("^", "**"), {**vars(math), **values})


def compare_envelope(archive, envelope, point, shifts):
    """Along each axis and a few other directions, it reaches as far as its pieces do, moved by these shifts either way."""
    rows = len(point)
    axes = [[sign * (i == j) for i in range(rows)] for j in range(rows) for sign in (1, -1)]
    for direction in axes + [[random.randint(-9, 9) for _ in range(rows)] for _ in range(3)]:
        reaches = []
        for piece in envelope["zonotopes"]:
            columns = [piece["center"], *zip(*piece["generators"], strict=True)]
            center, *generators = (sum(map(operator.mul, direction, column)) for column in columns)
            reaches.append(Fraction(center + sum(map(abs, generators))))
        reach = exact(max(reaches) + sum(abs(a) * shift for a, shift in zip(direction, shifts, strict=True)))
        height = z3.Sum([a * y for a, y in zip(direction, point, strict=True)])
        for goal, answer in [(height > reach, z3.unsat), (height == reach, z3.sat)]:
            assert z3.Solver().check(archive.symbols["envelope"](*point), goal) == answer


def compare(archive, problem, envelope):
    """The archive declares the states, the inputs and the disturbances first, in the problem's order."""
    sections = [problem.get(section, {}) for section in ("states", "inputs", "disturbances")]
    bounds = {name: sides for section in sections for name, sides in section.items()}
    renamed = dict(zip(bounds, archive.variables, strict=False))
    symbols = {name: z3.Real(name) for name in archive.variables}
    x, u, w = ([symbols[renamed[name]] for name in section] for section in sections)
    meaning = archive.symbols
    assert meaning["period"]() == Fraction(problem["period"])

    def box(section, point):
        sides = ([exact(Fraction(side)) for side in sides] for sides in section.values())
        return z3.And(*(z3.And(low <= y, y <= high) for y, (low, high) in zip(point, sides, strict=True)))

    def region(section, point):
        named = dict(zip(section, point, strict=True))
        own = [line for line in problem.get("constraints", []) if set(re.findall(r"[^\W\d]\w*", line)) <= set(section)]
        return z3.And(box(section, point), *(evaluate(line, named) for line in own))

    assert_valid(meaning["safe"](*x) == region(sections[0], x))
    assert_valid(meaning["admissible"](*u) == region(sections[1], u))
    assert ("initial" in meaning, "disturbance" in meaning) == ("initial" in problem, bool(w))
    if w:
        assert_valid(meaning["disturbance"](*w) == box(sections[2], w))
    if "initial" in problem:
        assert_valid(meaning["initial"](*x) == box(problem["initial"], x))

    compare_envelope(archive, envelope, x + u, [0] * len(x + u))

    *choices, (_, equations, _) = meaning["plant"][1:]
    assert [step[1] for step in choices[:-1]] == list(map(str, w))
    assert list(equations) == [*map(str, x), "t"]
    for _ in range(3):
        point = {name: random.uniform(float(low), float(high)) for name, (low, high) in bounds.items()}
        for state, expression in problem["dynamics"].items():
            found = archive.value(equations[renamed[state]], {renamed[name]: point[name] for name in point})
            assert math.isclose(found, evaluate(expression, point), rel_tol=1e-8, abs_tol=1e-12), state

    # All of the theorem but its last part, the loop's, is arithmetic.
    assert_valid(archive.value(archive.problem[1], symbols))


def main(comparison):
    random.seed(0)
    texts = [Path(name).read_text(encoding="utf-8") for name in sys.argv[1:]]
    for kyx, toml, exported in zip(texts[::3], texts[1::3], texts[2::3], strict=True):
        parsed = Archive(kyx)
        comparison(
            parsed, tomllib.loads(toml, parse_float=exact_or_infinite), json.loads(exported, parse_float=Fraction)
        )
        print(parsed.title)


def exact_or_infinite(text):
    return float(text) if "inf" in text else Fraction(text)


if __name__ == "__main__":
    main(compare)
