import os
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import zonocert


def test_it_writes_the_programs_certificate(fixtures, program, tmp_path):
    problem = fixtures / "problems" / "jet-engine.toml"
    assert program("certify", problem, "--pieces", "1", "-o", tmp_path / "theirs.zcert").returncode == 0
    certificate = zonocert.certify(problem, pieces=1)
    certificate.save(tmp_path / "ours.zcert")
    written = (tmp_path / "ours.zcert").read_bytes()
    assert written == (tmp_path / "theirs.zcert").read_bytes()
    assert certificate.hash == written[-32:].hex() == zonocert.load(str(tmp_path / "ours.zcert")).hash


def test_a_dict_means_what_its_file_means(tmp_path):
    name = 'a "name"\n[states]\\ \x7f \U0001f680'
    (tmp_path / "plant.toml").write_text(
        r"""name = "a \"name\"\n[states]\\ \u007F \U0001F680"
        period = 0.1
        constraints = ["z <= 0.9"]
        parameters = { k = "1/3" }
        states = { z = [-1, 1.1], "θ" = [-0.3, "pi/4"] }
        inputs = { u = [-2, 0.00002e5] }
        dynamics = { "θ" = "-θ", z = "u - k*z" }""",
        encoding="utf-8",
    )
    problem = {
        "parameters": {"k": Fraction(1, 3)},
        "states": {"z": np.array([-1, 1.1], dtype=np.float32), "θ": (Decimal("-0.3"), "pi/4")},
        "inputs": {"u": [np.int64(-2), np.array(2.0)]},
        "dynamics": {"θ": "-θ", "z": "u - k*z"},
        "constraints": ["z <= 0.9"],
        "period": np.float64(0.1),
        "name": name,
    }
    certificate = zonocert.certify(problem, pieces=1)
    assert certificate.hash == zonocert.certify(tmp_path / "plant.toml", pieces=1).hash
    assert (certificate.name, list(certificate.states)) == (name, ["z", "θ"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"dynamics": {"x": "u - y"}}, "`y`"),
        ({"period": float("nan")}, "finite"),
        ({"period": None}, "period: expected a number"),
        ({"period": True}, "period: expected a number"),
        ({"states": {"x": {-1, 1}}}, "states.x: expected a number"),
        ({"states": {0: [-1, 1]}}, "expected a string as a key"),
        ({"inputs": {"u = [0, 1]\nv": [-1, 1]}}, "name"),
        ({"imputs": {}}, "unknown section"),
    ],
)
def test_a_bad_dict_is_refused_with_its_cause(decay, change, cause):
    with pytest.raises(zonocert.InputError, match=cause):
        zonocert.certify(decay | change)


@pytest.mark.parametrize(
    ("option", "value"), [("pieces", 0), ("pieces", 1.5), ("threads", -1), ("time_limit", np.nan), ("effort", 0)]
)
def test_a_bad_option_is_refused_by_name(decay, option, value):
    with pytest.raises(ValueError, match=f"^{option}: expected"):
        zonocert.certify(decay, **{option: value})


@pytest.mark.parametrize(
    ("call", "file", "kind"),
    [
        (zonocert.certify, "cases/misspelt.invalid.toml", zonocert.InputError),
        (zonocert.certify, "cases/too-windy.none.toml", zonocert.NotProvedError),
        (zonocert.certify, "absent.toml", zonocert.FileError),
        (zonocert.load, "reject/bound-input.by-a-hair.zcert", zonocert.NotProvedError),
        (zonocert.load, "damaged/hash.zcert", zonocert.InputError),
        (zonocert.load, "absent.zcert", zonocert.FileError),
    ],
)
def test_errors_have_the_programs_messages(fixtures, program, tmp_path, call, file, kind):
    with pytest.raises(zonocert.ZonocertError) as caught:
        call(fixtures / file)
    assert caught.type is kind
    theirs = program("certify" if call is zonocert.certify else "report", fixtures / file, "-o", tmp_path / "out")
    code, prefix = (1, "") if kind is zonocert.NotProvedError else (2, "error: ")
    said = re.sub(r"still working.*\n", "", theirs.stderr)
    assert (theirs.returncode, said) == (code, f"{prefix}{caught.value}\n")


INTERRUPTED = """
import signal, sys, threading, zonocert

def interrupt():
    global writer
    writer = open(sys.argv[2], "w")
    signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    getattr(zonocert, sys.argv[1])(sys.argv[2])
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.parametrize("call", ["certify", "load"])
def test_a_long_call_lets_another_thread_run_and_interrupt_it(call, tmp_path):
    """The call reads a pipe that never ends. The other thread cannot open that pipe until the call is under way."""
    os.mkfifo(tmp_path / "pipe")
    command = [sys.executable, "-c", INTERRUPTED, call, tmp_path / "pipe"]
    assert subprocess.check_output(command, text=True, timeout=120) == "interrupted\n"


def test_a_dict_takes_every_key_and_its_warnings_are_passed_on():
    problem = {
        "period": 0.5,
        "constraints": ["x*turn <= 9 or x <= 0"],
        "until": ["x >= 0.9"],
        "states": {"x": [-1, np.inf], "heading": "angle"},
        "inputs": {"turn": {"values": np.array([1, -1])}},
        "definitions": {"half": "x/2"},
        "dynamics": {"heading": "turn"},
        "update": {"x": "half"},
        "initial": {"x": 0, "heading": 0},
        "focus": {"x": [-1, 1]},
    }
    with pytest.warns(zonocert.ProblemWarning, match="increasing order") as warned:
        found = zonocert.certify(problem, envelope=[[0, 0.5, 0], [0, 0, 4], [1, 0, 0]])
    assert warned[0].filename == __file__
    assert found.states == {"x": (-1, np.inf), "heading": (-np.inf, np.inf)}
    assert (found.angles, found.values, found.inputs) == (["heading"], {"turn": [-1, 1]}, {"turn": (-1, 1)})
    assert found.filter([0, 100], -1).tolist() == [1]
    with pytest.raises(zonocert.EndedError):
        found.filter([1, 0], 1)
    with pytest.raises(zonocert.OutsideError, match="^outside"):
        found.filter([0.7, 0], 1)


def test_an_example_is_its_file(fixtures):
    from_dict = zonocert.certify(zonocert.example("jet-engine"), pieces=1)
    assert from_dict.hash == zonocert.certify(fixtures / "problems/jet-engine.toml", pieces=1).hash
    with pytest.raises(zonocert.InputError, match="expected one of"):
        zonocert.example("jet")


PIECE = np.array([[0, 0.5, 0], [0, 0, 0.1]])


@pytest.mark.parametrize(
    ("envelope", "count"),
    [
        (PIECE, 1),
        (PIECE.tolist(), 1),
        (zonocert.Zonotope(PIECE[:, 0], PIECE[:, 1:]), 1),
        (np.stack([PIECE, PIECE / 2]), 2),
        ([PIECE, zonocert.Zonotope(np.zeros(2), np.array([[0.25], [0]]))], 2),
    ],
)
def test_a_given_envelope_is_proved_as_it_is(decay, envelope, count):
    found = zonocert.certify(decay, envelope=envelope, repair=True)
    assert (len(found.zonotopes), found.zonotopes[0].generators.tolist()) == (count, PIECE[:, 1:].tolist())
    assert found.repair is None


def test_a_given_file_is_refuted_or_repaired(decay, tmp_path):
    np.savez(tmp_path / "wide.npz", Z=PIECE * [1, 2.02, 1])
    with pytest.raises(zonocert.NotProvedError, match="refuted"):
        zonocert.certify(decay, envelope=tmp_path / "wide.npz")
    assert "repaired" in zonocert.certify(decay, envelope=tmp_path / "wide.npz", repair=True).repair


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"repair": True}, "no `envelope`"),
        ({"envelope": PIECE, "effort": 2}, "effort: it limits a search"),
        ({"envelope": [0, 1]}, r"expected a matrix \[c G\]"),
        ({"envelope": []}, "no zonotope"),
        ({"envelope": PIECE[:1]}, "envelope: "),
        ({"envelope": PIECE * np.nan}, "finite"),
    ],
)
def test_a_bad_envelope_is_refused(decay, options, cause):
    with pytest.raises(zonocert.InputError, match=cause):
        zonocert.certify(decay, **options)
