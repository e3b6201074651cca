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
    ("option", "value"), [("pieces", 0), ("pieces", 1.5), ("threads", -1), ("time_limit", float("nan"))]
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
