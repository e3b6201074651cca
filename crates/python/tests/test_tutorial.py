"""Follows the manual: saves its files, runs its commands and programs, and compares what they print."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest


def test_the_tutorial_does_what_it_says(fixtures, programs, tmp_path):
    text = (fixtures.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for name, contents in re.findall(r"Save this as\s`(\S+)`:\s+```\w+\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(contents, encoding="utf-8")

    path = os.pathsep.join([str(programs), str(Path(sys.executable).parent), os.environ["PATH"]])
    sessions = "".join(re.findall(r"```console\n(.*?)```", text, re.DOTALL))
    steps = [step.split("\n", 1) for step in re.split(r"^\$ ", sessions, flags=re.MULTILINE)[1:]]
    assert steps
    for command, shown in steps:
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env=os.environ | {"PATH": path}, stderr=subprocess.STDOUT, text=True
        )
        printed = re.sub(r"still working.*\n", "", printed)
        pattern = ".*".join(map(re.escape, shown.split("...")))
        assert re.fullmatch(pattern, printed, re.DOTALL), f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", ["python.md", "gymnasium.md"])
def test_a_pages_programs_run(fixtures, tmp_path, page):
    text = (fixtures.parent / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    printed = subprocess.check_output([sys.executable, "-c", "".join(blocks)], cwd=tmp_path, text=True)
    assert re.fullmatch(r"False \{'wind': .*\}\n|(passed|changed) \[.*\]\n", printed), printed
