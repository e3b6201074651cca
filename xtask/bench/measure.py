"""Runs a whole process, and takes its time and peak memory from the operating system."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Command = Sequence[str | Path]


class Failed(Exception):
    """A measurement could not be taken."""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str
    timed_out: bool

    def last_record(self) -> dict[str, Any]:
        """The last line of the output, as JSON."""
        record: dict[str, Any] = json.loads(self.output.splitlines()[-1]) if self.output else {}
        return record


def run(command: Command, limit: float, code: int = 0) -> Run:
    """Runs a command, and stops it after `limit` seconds. Any other ending than the exit code `code` raises."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        alarm = threading.Timer(limit, process.kill)
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        finally:
            alarm.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        timed_out = seconds >= limit
        if process.returncode != code and not timed_out:
            raise Failed(f"`{' '.join(map(str, command))}` exited with {process.returncode}:\n{errors.read()}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Run(seconds, usage.ru_utime + usage.ru_stime, peak, output.read(), timed_out)


def finish(command: Command, limit: float, code: int = 0) -> Run:
    """Like `run`, for a command that must end in time."""
    result = run(command, limit, code)
    if result.timed_out:
        raise Failed(f"`{' '.join(map(str, command))}` did not finish in {limit:g} s")
    return result


def median(attempt: Callable[[], Run], budget: float) -> Run:
    """The run of median time, out of five or as many as are likely to fit in `budget` seconds."""
    runs = [attempt()]
    while len(runs) < 5 and (len(runs) + 2) * runs[0].seconds < budget:
        runs += [attempt(), attempt()]
    return sorted(runs, key=lambda one: one.seconds)[len(runs) // 2]


def script(name: str, *arguments: str | Path) -> Command:
    """One of the scripts beside this one. A child's peak memory starts at its parent's, so all heavy work is in those."""
    return [sys.executable, Path(__file__).with_name(name), *arguments]


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def size(count: float) -> str:
    return f"{count / 1e3:.3g} kB" if count < 1e6 else f"{count / 1e6:.4g} MB"
