import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import zonocert


def torques(piece, state):
    """The least and the greatest input of a piece at a state, by SciPy's solver. None for a state outside."""
    rows, offset = piece.generators[:2], state - piece.center[:2]
    ends = [linprog(sign * piece.generators[2], A_eq=rows, b_eq=offset, bounds=(-1, 1)) for sign in (1, -1)]
    return [piece.center[2] + piece.generators[2] @ end.x for end in ends] if ends[0].success else None


def test_answers_agree_with_another_solver(pendulum):
    (piece,) = pendulum.zonotopes
    random, inside = np.random.default_rng(0), 0
    for state in random.uniform([-1, -3], [1, 3], (100, 2)):
        expected, allowed = torques(piece, state), pendulum.allowed(state)["torque"]
        assert pendulum.contains(state) == (expected is not None)
        if expected is None:
            assert allowed.shape == (0, 2)
            with pytest.raises(zonocert.OutsideError, match="outside"):
                pendulum.filter(state, 0)
            continue
        inside += 1
        assert allowed == pytest.approx(np.array([expected]), abs=1e-5)
        assert [pendulum.filter(state, u)[0] for u in (-9, 9)] == pytest.approx(expected, abs=1e-5)
        assert pendulum.filter(state, np.mean(expected)).tolist() == [np.mean(expected)]
    assert 10 < inside < 90


def test_recovery_pushes_back(pendulum):
    assert not pendulum.contains([2, 0])
    low, high = pendulum.inputs["torque"]
    assert low <= pendulum.recover([2, 0])[0] < 0 < pendulum.recover([-2, 0])[0] <= high


def test_the_c_export_takes_a_prefix(pendulum):
    assert "int arm_filter(" in pendulum.export_c("arm")
    with pytest.raises(zonocert.InputError, match="prefix"):
        pendulum.export_c("2 arms")


def test_zonotopes_are_the_exported_ones(fixtures, pendulum, program):
    exported = json.loads(program("export", fixtures / "accept/found-pendulum.zcert", "--format", "json").stdout)
    pieces = [{"center": z.center.tolist(), "generators": z.generators.tolist()} for z in pendulum.zonotopes]
    assert pieces == exported["zonotopes"]


@pytest.mark.parametrize("kind", ["json", "mat", "problem", "kyx", "smt2", "c"])
def test_an_export_is_the_programs(fixtures, pendulum, program, tmp_path, kind):
    program("export", fixtures / "accept/found-pendulum.zcert", "--format", kind, "-o", tmp_path / "out")
    theirs = (tmp_path / "out").read_bytes()
    assert pendulum.export(kind) == (theirs if kind == "mat" else theirs.decode())
    with pytest.raises(zonocert.InputError, match="no format"):
        pendulum.export(kind.upper())


def test_it_describes_its_claim(pendulum):
    assert (pendulum.name, pendulum.period) == ("pendulum", 0.05)
    assert list(pendulum.states.items()) == [("theta", (-1.5, 1.5)), ("omega", (-4, 4))]
    assert (pendulum.inputs, pendulum.disturbances) == ({"torque": (-6, 6)}, {"gust": (-0.3, 0.3)})
    assert "theta' = omega" in str(pendulum)
    assert pendulum.contains(pendulum.home)


@pytest.mark.parametrize("x", [(0, 0), np.zeros((2, 1)), np.zeros((1, 2), np.float32), np.zeros(4)[::2]])
def test_any_vector_will_do(pendulum, x):
    answer = pendulum.filter(x, np.float32(0.125))
    assert (answer.dtype, answer.tolist()) == (np.float64, [0.125])


@pytest.mark.parametrize(
    ("x", "u", "cause"),
    [
        ([0], 0, r"expected 2 numbers \(theta, omega\), found 1"),
        ([0, 0], [0, 0], r"expected 1 number \(torque\), found 2"),
        ([0, 0], np.nan, "torque: expected a finite number"),
        ([0, 1j], 0, "x: expected a vector of real numbers"),
        ([0, 0], "1", "u: expected a vector of real numbers"),
        ([0, 0], None, "u: expected a vector of real numbers"),
        (np.zeros((2, 2)), 0, "x: expected one vector"),
    ],
)
def test_a_bad_vector_is_refused(pendulum, x, u, cause):
    with pytest.raises(zonocert.InputError, match=cause):
        pendulum.filter(x, u)


def test_an_envelope_with_no_width_warns_of_rounding(program, tmp_path):
    problem, envelope, output = (tmp_path / name for name in ("flat.toml", "flat.json", "flat.zcert"))
    problem.write_text('period = 0.1\nstates.x = [-1, 1]\ninputs.u = [-2, 2]\ndynamics.x = "u - x"')
    piece = {"center": [0, 0], "generators": [[0.5], [-0.95]]}
    envelope.write_text(json.dumps({"states": ["x"], "inputs": ["u"], "zonotopes": [piece]}))
    assert program("certify", problem, "--envelope", envelope, "-o", output).returncode == 0
    with pytest.warns(zonocert.RoundedWarning):
        assert zonocert.load(output).filter(0.1, 1) == pytest.approx([-0.19], abs=1e-15)


def test_a_failed_save_leaves_nothing(pendulum, tmp_path):
    with pytest.raises(OSError, match="cannot write"):
        pendulum.save(tmp_path / "absent" / "c.zcert")
    assert not list(tmp_path.iterdir())


def test_unpickling_checks_again(pendulum):
    pickled = pickle.dumps(pendulum)
    assert pickle.loads(pickled).hash == pendulum.hash
    with pytest.raises(zonocert.InputError, match="not a valid certificate"):
        pickle.loads(pickled.replace(b"theta", b"thetb"))


def test_the_example_shields_a_random_policy():
    example = Path(__file__).parent.parent / "examples" / "shield.py"
    alone, shielded = subprocess.check_output([sys.executable, example], text=True).splitlines()
    assert "fell" in alone
    assert shielded == "shielded: upright after 2000 periods"


def test_the_stubs_match_the_native_module(tmp_path):
    """The optional packages have no part in that, and their types take long to read."""
    skipped = "[mypy]\n[mypy-gymnasium.*,matplotlib.*,sympy.*]\nfollow_imports = skip\nfollow_imports_for_stubs = True"
    (tmp_path / "mypy.ini").write_text(skipped + "\n[mypy-zonocert.gym,zonocert._actions]\nignore_errors = True")
    command = [sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "mypy.ini", "zonocert._native"]
    subprocess.run(command, cwd=tmp_path, check=True)
