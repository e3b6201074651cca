"""These tests run against the installed package. `cargo xtask test` builds and installs it first."""

import os
import subprocess
from pathlib import Path

import pytest

import zonocert

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def programs():
    """The folder that holds `zonocert` and `zonocert-check`."""
    return Path(os.environ.get("ZONOCERT_BIN", ROOT / "target" / "debug")).resolve()


@pytest.fixture(scope="session")
def program(programs):
    """Runs `zonocert`."""

    def run(*arguments):
        return subprocess.run([programs / "zonocert", *arguments], capture_output=True, text=True, check=False)

    return run


@pytest.fixture(scope="session")
def pendulum(fixtures):
    return zonocert.load(fixtures / "accept" / "found-pendulum.zcert")


@pytest.fixture
def decay():
    return {"period": 0.1, "states": {"x": [-1, 1]}, "inputs": {"u": [-2, 2]}, "dynamics": {"x": "u - x"}}
