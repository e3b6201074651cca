"""The row that measures the look-ahead filter."""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ours
from measure import duration, finish, size
from results import Result, table

FOLDER = Path("fixtures/look-ahead")
PERIODS = 2000
# The periods of the runs with a deadline, which is the plant's own period.
HURRIED_PERIODS = 1000
# The plants whose median call is to fit in a period.
IN_REAL_TIME = ["cartpole", "quadrotor"]


def measured(certificate: Path, states: Path, *arguments: int) -> tuple[dict[str, Any], int]:
    """What `crates/lookahead/examples/look_ahead.rs` prints, and its peak memory."""
    run = finish([ours.PROGRAMS / "examples" / "look_ahead", certificate, states, *map(str, arguments)], 3600)
    return json.loads(run.output), run.peak_bytes


def change(figures: dict[str, dict[str, float]]) -> str:
    return " to ".join(f"{figures[own]['changed']:.0%} by {figures[own]['distance']:.2f}" for own in ("plain", "ahead"))


def look_ahead() -> Iterator[Result]:
    """the look-ahead filter on six plants: the states that it saves, its time, and how much it changes inputs"""
    calls = [["plant", "states", "stored", "ahead", "period", "first", "median", "99%", "memory", "in time", "proved"]]
    changes = [["plant", "hostile, plain to ahead", "random, plain to ahead"]]
    results = []
    for states in sorted(FOLDER.glob("*.json")):
        name, beside = states.stem, states.with_suffix(".toml")
        problem = beside if beside.exists() else ours.problem(name)
        period = float(tomllib.loads(problem.read_text())["period"])
        certificate = ours.certified(problem).certificate
        own, memory = measured(certificate, states, PERIODS)
        hurried = measured(certificate, states, HURRIED_PERIODS, round(1000 * period))[0]["runs"]
        runs, share = own["runs"], own["answered"] / own["states"]
        times = [period, own["first_call"], runs["median"], runs["high"]]
        counts = [str(own[key]) for key in ("states", "stored", "answered")]
        in_time = [f"{hurried['in_time']:.1%}", str(hurried["proved"])]
        calls.append([name, *counts, *map(duration, times), size(memory), *in_time])
        changes.append([name, change(own["hostile"]), change(own["random"])])

        results.append(Result(f"{name}: states that get an answer", f"{share:.2f}", "0.80", share >= 0.8))
        results.append(Result(f"{name}: calls within a deadline", in_time[0], "99%", hurried["in_time"] >= 0.99))
        if name in IN_REAL_TIME:
            median = runs["median"]
            results.append(Result(f"{name}: median call", duration(median), duration(period), median <= period))
    table(calls)
    table(changes)
    yield from results
