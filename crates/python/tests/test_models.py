"""Problems from matrices, python-control, SciPy and SymPy."""

import subprocess
import sys

import control
import numpy as np
import pytest
import scipy.signal
import sympy

import zonocert

A, B = [[0, 1], [-2.5, -0.1]], [[0], [1]]
BOUNDS = {"states": {"p": [-1, 1], "v": [-2, 2]}, "inputs": {"f": [-3, 3]}}
EQUATIONS = {"p": "v", "v": "-2.5*p - 0.1*v + f"}


def test_importing_needs_only_numpy():
    script = """
import sys
sys.modules.update(dict.fromkeys(["control", "gymnasium", "matplotlib", "scipy", "sympy"]))
import zonocert
found = zonocert.certify(zonocert.linear(-1, 1, period=0.1, states=[[-1, 1]], inputs=[[-1, 1]]), pieces=1)
for call in (found.plot, lambda: zonocert.gym):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "pip install matplotlib" in said
    assert "pip install gymnasium" in said


@pytest.mark.parametrize(
    "system", [(A, B), (np.float32(A), [0, 1]), (control.ss(A, B, [1, 0], 0),), (scipy.signal.lti(A, B, [1, 0], 0),)]
)
def test_matrices_and_systems_give_the_same_problem(system):
    assert zonocert.linear(*system, period=0.1, **BOUNDS) == {"period": 0.1, **BOUNDS, "dynamics": EQUATIONS}


def test_a_discrete_system_brings_its_period_and_agrees_with_its_own_response():
    system = control.ss(A, B, np.eye(2), 0).sample(0.1)
    problem = zonocert.linear(system, **BOUNDS)
    assert (problem["period"], "dynamics" in problem) == (0.1, False)
    assert problem == zonocert.linear(system.A, system.B, period=0.1, discrete=True, **BOUNDS)
    response = control.forced_response(system, np.arange(30) / 10, np.sin(np.arange(30)))
    log = {"time": response.time, "p": response.states[0], "v": response.states[1], "f": response.inputs[0]}
    assert zonocert.compare(zonocert.certify(problem, pieces=1), log).agrees
    assert zonocert.compare(zonocert.linear(A, B, period=0.1, **BOUNDS), log).agrees


def test_a_systems_labels_name_and_order_its_variables():
    system = control.ss(A, [[0, 0], [1, 4]], np.eye(2), 0, states=["p", "v"], inputs=["f", "gust"])
    listed = zonocert.linear(system, period=1, states=[[-1, 1]] * 2, inputs=[[-1, 1]] * 2)
    assert listed["dynamics"] == {"p": "v", "v": "-2.5*p - 0.1*v + f + 4*gust"}
    side = [-1, 1]
    turned = zonocert.linear(
        system, period=1, states={"v": side, "p": side}, inputs={"gust": side}, disturbances={"f": side}
    )
    assert list(turned["dynamics"].items()) == [("v", "-0.1*v - 2.5*p + 4*gust + f"), ("p", "v")]
    with pytest.raises(zonocert.InputError, match="`v` has another place"):
        zonocert.linear(system, period=1, states={"v": side, "q": side}, inputs=[side] * 2)


def test_disturbances_enter_by_their_matrix_or_one_to_a_state():
    through = zonocert.linear(A, B, period=1, **BOUNDS, disturbances={"w": [-1, 1]}, E=[0, -0.5])
    assert through["dynamics"]["v"] == EQUATIONS["v"] + " - 0.5*w"
    each = zonocert.linear(A, B, period=1, **BOUNDS, disturbances=[[-1, 1]] * 2)
    assert each["dynamics"] == {"p": "v + w1", "v": EQUATIONS["v"] + " + w2"}


@pytest.mark.parametrize(
    ("system", "change", "cause"),
    [
        ((A, B), {"period": None}, "period: a plant in continuous time"),
        ((A, [[0, 1]]), {}, r"B: .* found shape \(1, 2\)"),
        ((A,), {}, "B: the inputs need a matrix"),
        (([[0, np.nan], [0, 0]], B), {}, "A: expected finite numbers"),
        ((A, B), {"disturbances": [[-1, 1]]}, "E: it may be left out only"),
        ((A, B), {"inputs": [-1, 1]}, r"inputs: expected \[low, high\] for each"),
        ((A, B), {"inputs": {"p": [-1, 1]}}, "two variables are named `p`"),
        ((control.ss(A, B, [1, 0], 0, 0.2),), {}, "has the period 0.2"),
        ((control.ss(A, B, [1, 0], 0),), {"discrete": True}, "in continuous time"),
        ((control.tf(1, [1, 1]),), {}, "convert it to a StateSpace"),
    ],
)
def test_a_linear_plant_that_does_not_fit_is_refused(system, change, cause):
    with pytest.raises(zonocert.InputError, match=cause):
        zonocert.linear(*system, **{"period": 0.1, **BOUNDS} | change)


x, y, u = sympy.symbols("x y u")
HALF = sympy.Rational(1, 2)


def map_of(expression):
    return {"states": {x: sympy.Interval(0, sympy.oo), y: [-sympy.oo, 9]}, "update": {x: expression, y: y}}


@pytest.mark.parametrize(
    "expression",
    [
        -(x**2) + (-x) ** 3 / (y + 1) ** 2 - 1 / (x * y),
        x**-HALF + x ** sympy.Rational(2, 3) * 2**HALF + sympy.sqrt(x) / 3 + (x**1.5 + 1) ** -2.0,
        sympy.E * sympy.pi * x - 1e-5 * y + sympy.exp(-x) + sympy.log(y, 2) + sympy.Float("0.1", 30) * x**2,
        sympy.Abs(x - 1) + sympy.Min(x, y, 0.5) + sympy.Max(0, 5 * x) ** 2,
        sympy.sec(x) ** 2 + 1 / sympy.csc(y) + sympy.cot(x) + sympy.tan(x) * sympy.atan2(y, x),
        sympy.asin(x) + sympy.acos(x) ** 2 + sympy.atan(x) + sympy.sinh(x) + sympy.cosh(y) + sympy.tanh(y),
    ],
)
def test_an_expression_has_sympys_value(expression):
    value = float(expression.subs({x: 0.3, y: 0.7}))
    for error, agrees in [(0, True), (1e-9, False)]:
        log = {"x": [0.3, value + error], "y": [0.7, 0.7]}
        assert zonocert.compare(map_of(expression), log, tolerance={"x": 0, "y": 0}).agrees == agrees


def test_a_saved_problem_is_the_same_claim(programs, tmp_path):
    gap = sympy.Function("gap")(sympy.Symbol("t"))
    problem = {
        "period": sympy.Rational(1, 10),
        "constraints": [((gap >= -HALF) | (u >= 0)) & (gap <= sympy.pi / 4)],
        "states": {gap: sympy.Matrix([-1, 1])},
        "inputs": {u: [-2, 2]},
        "dynamics": {gap: u - sympy.sin(gap)},
    }
    zonocert.save_problem(problem, tmp_path / "p.toml")
    assert 'gap = "u - sin(gap)"' in (tmp_path / "p.toml").read_text()
    found = zonocert.certify(problem, envelope=[[0, 0.4, 0], [0, 0, 0.1]])
    assert "u >= 0" in str(found) or "-u <= 0" in str(found)
    found.save(tmp_path / "p.zcert")
    subprocess.check_output([programs / "zonocert-check", tmp_path / "p.zcert", "--problem", tmp_path / "p.toml"])


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (sympy.sign(x), "cannot say `sign`"),
        (sympy.Piecewise((x, x >= 0), (0, True)), "cannot say `Piecewise`"),
        (sympy.I * x, "cannot say `ImaginaryUnit`"),
        (sympy.Symbol("x - y") * 2, "needs a name of letters"),
        (sympy.Function("x")(y + 1), "a function of time alone"),
        (sympy.Function("x")(y).diff(y), "a state of its own"),
        (x < 1, "write <= or >="),
    ],
)
def test_what_a_problem_cannot_say_is_refused_and_not_saved(expression, cause, tmp_path):
    with pytest.raises(zonocert.InputError, match=f"update.x: .*{cause}"):
        zonocert.save_problem(map_of(expression), tmp_path / "p.toml")
    assert not list(tmp_path.iterdir())
