import numpy as np
import pytest

import zonocert

TANK = {
    "states": {"level": [0, 10]},
    "inputs": {"valve": [0, 1]},
    "disturbances": {"leak": [0, 0.1]},
    "update": {"level": "level + valve - leak"},
}
LOG = {"level": [5, 5.95, 5.7, 6.2], "valve": [1, 0, 0.5]}


def test_it_says_what_the_program_says(program, tmp_path):
    zonocert.save_problem(TANK, tmp_path / "tank.toml")
    (tmp_path / "log.csv").write_text("level,valve\n5,1\n5.95,0\n5.7,0.5\n6.2,\n")
    theirs = program("compare", tmp_path / "tank.toml", tmp_path / "log.csv")
    assert (theirs.returncode, theirs.stdout) == (1, f"{zonocert.compare(TANK, tmp_path / 'log.csv')}\n")


def test_the_needed_bounds_make_the_log_agree():
    comparison = zonocert.compare(TANK, LOG)
    assert (bool(comparison), comparison.steps, comparison.mismatches) == (False, 3, 1)
    assert comparison.misses == {"level": pytest.approx((-0.15, 0), abs=1e-5)}
    assert comparison.needed == {"leak": pytest.approx((0, 0.25), abs=1e-3)}
    assert zonocert.compare(TANK | {"disturbances": comparison.needed}, LOG).agrees
    assert zonocert.compare(TANK, LOG, tolerance={"level": 0.08}).agrees


@pytest.mark.parametrize(
    ("log", "tolerance", "cause"),
    [
        (np.zeros((3, 2)), None, "log: expected a path, or a dict of columns"),
        (LOG | {"valve": [1]}, None, "log: valve: expected a column of 4 values"),
        (LOG | {"level": [5, np.nan, 5, 5]}, None, "line 3, column `level`"),
        (LOG, 0.1, "tolerance: expected a dict"),
        (LOG, {"leak": 0.1}, "expected one of level, valve"),
        ("absent.csv", None, "cannot read absent.csv"),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(log, tolerance, cause):
    with pytest.raises(zonocert.InputError, match=cause):
        zonocert.compare(TANK, log, tolerance=tolerance)
