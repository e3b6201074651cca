"""As kyx.py, for the archive of a claim with conditions, angles, updates, an ending, listed values or infinite bounds.

Its sets are compared with the problem's at random points, and its programs are run.
"""

import math
import random
import re
from fractions import Fraction

import z3
from kyx import compare_envelope, evaluate, exact, main

# A solver has no cosine, so it gets one that is 1 at three multiples of this number.
TURN = Fraction(44, 7)


def holds(condition, point):
    def is_true(comparison):
        try:
            return evaluate(comparison, point)
        except (ArithmeticError, TypeError, ValueError):
            return False

    return any(all(map(is_true, alternative.split(" and "))) for alternative in condition.split(" or "))


def is_within(section, point):
    def is_in_range(value, given):
        if isinstance(given, dict):
            return value in given["values"]
        return given == "angle" or given[0] <= value <= given[1]

    return all(is_in_range(point[name], given) for name, given in section.items())


def near(given):
    """A value in a variable's range, or somewhat outside it. It is not round, so rounding decides no comparison."""
    if isinstance(given, dict):
        return random.choice([*given["values"], Fraction(1, 7)])
    low, high = (-9, 9) if given == "angle" else (max(given[0], -9), min(given[1], 9))
    return low + (high - low) * Fraction(2 * random.randint(-120, 1120) + 1, 2018)


def names_in(condition):
    return set(re.findall(r"[^\W\d]\w*", condition))


def compare_sets(archive, problem, point):
    states, inputs = problem["states"], problem.get("inputs", {})
    x, u = ([point[name] for name in section] for section in (states, inputs))
    rules = problem.get("constraints", [])
    of_states = [rule for rule in rules if not names_in(rule) & set(inputs)]
    meaning = archive.symbols
    assert meaning["safe"](*x) == (is_within(states, point) and all(holds(rule, point) for rule in of_states))
    is_allowed = meaning["admissible"](*u) and meaning.get("compatible", lambda *_: True)(*x, *u)
    others = [rule for rule in rules if rule not in of_states]
    assert is_allowed == (is_within(inputs, point) and all(holds(rule, point) for rule in others))
    assert ("until" in meaning) == ("until" in problem)
    if "until" in problem:
        assert meaning["until"](*x) == any(holds(rule, point) for rule in problem["until"])


def compare_programs(archive, problem, point, renamed):
    """The updates are found before the flow, and take effect after it."""
    values = {renamed[name]: value for name, value in point.items()}

    def run(program):
        for step in archive.symbols[program][1:]:
            if step[0] == ":=" and step[2] != "*":
                values[step[1]] = archive.value(step[2], values)

    run("ctrl")
    _, slopes, _ = archive.symbols["plant"][-1]
    flows = problem.get("dynamics", {})
    assert list(slopes) == [*(renamed[state] for state in flows), "t"]
    for state, expression in flows.items():
        assert math.isclose(archive.value(slopes[renamed[state]], values), evaluate(expression, point), abs_tol=1e-12)
    values.update(dict.fromkeys(renamed.values(), math.nan))
    run("jump")
    for state, expression in problem.get("update", {}).items():
        assert math.isclose(values[renamed[state]], evaluate(expression, point), abs_tol=1e-12)
    assert all(math.isnan(values[renamed[state]]) for state in flows)


def compare(archive, problem, envelope):
    sections = [problem.get(section, {}) for section in ("states", "inputs", "disturbances")]
    ranges = {name: given for section in sections for name, given in section.items()}
    renamed = dict(zip(ranges, archive.variables, strict=False))
    for _ in range(200):
        point = {name: near(given) for name, given in ranges.items()}
        compare_sets(archive, problem, point)
        if is_within(ranges, point):
            compare_programs(archive, problem, point, renamed)

    starts = {**sections[0], **sections[1]}
    assert envelope.get("angles", []) == [name for name, given in starts.items() if given == "angle"]
    assert envelope.get("until", "") == " or ".join(problem.get("until", []))
    archive.symbols["cos"] = lambda turn: z3.If(z3.Or([turn == exact(k * TURN) for k in (-1, 0, 1)]), 1, 0)
    shifts = [TURN if given == "angle" else 0 for given in starts.values()]
    compare_envelope(archive, envelope, [z3.Real(renamed[name]) for name in starts], shifts)


main(compare)
