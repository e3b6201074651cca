"""Certifies the shipped examples with default options, alone or in turns with another `zonocert`."""

import os
import statistics
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import ours
from measure import Failed, duration, finish
from results import Result

# The seconds after which a search counts as failed.
LIMIT = 900
# The share of its size that an envelope may lose and still count as equal.
TOLERANCE = 0.01


@dataclass(frozen=True)
class Outcome:
    size: ours.Size
    cpu_seconds: float

    def cells(self) -> list[str]:
        return [str(self.size.pieces), f"{self.size.share:.4g}", duration(self.cpu_seconds)]


def shipped() -> list[str]:
    return sorted(file.stem for file in ours.PROBLEMS.glob("*.toml") if file.stem != "largest")


def reads(program: Path, name: str) -> bool:
    """An earlier release refuses a problem that uses later features."""
    command = [str(program), "certify", str(ours.problem(name)), "--time-limit", "1e-9", "-o", os.devnull]
    return subprocess.run(command, capture_output=True, check=False).returncode != 2


def outcomes(name: str, programs: list[Path], runs: int) -> list[Outcome]:
    """Each program's result, with its median time. They take turns, and the one that goes first changes each round."""
    certificates = [ours.SCRATCH / f"{name}-{k}.zcert" for k in range(len(programs))]
    times: list[list[float]] = [[] for _ in programs]
    order = list(range(len(programs)))
    for _ in range(runs):
        for k in order:
            search = finish([programs[k], "certify", ours.problem(name), "-o", certificates[k]], LIMIT)
            times[k].append(search.cpu_seconds)
        order.reverse()
    sizes = ours.sizes(ours.problem(name), *certificates)
    return [Outcome(size, statistics.median(seconds)) for size, seconds in zip(sizes, times, strict=True)]


def line(name: str, cells: list[str]) -> None:
    print(f"  {name:18}" + "".join(f"{cell:>12}" for cell in cells), flush=True)


def examples(names: list[str], other: Path | None, runs: int) -> Iterator[Result]:
    """every shipped example with default options: its size and processor time (only when named)"""
    beside = ["its pieces", "its share", "its CPU", "size ratio", "CPU ratio"] if other else []
    line("problem", ["pieces", "share", "CPU", *beside])
    pairs: dict[str, tuple[Outcome, Outcome]] = {}
    failures = []
    for name in names:
        programs = [ours.PROGRAMS / "zonocert", *([other] if other and reads(other, name) else [])]
        try:
            own, *others = outcomes(name, programs, runs)
        except Failed as failure:
            line(name, ["failed"])
            failures.append(str(failure))
            continue
        cells = own.cells()
        for theirs in others:
            pairs[name] = own, theirs
            cells += [*theirs.cells(), f"{size_ratio(own, theirs):.3f}", f"{time_ratio(own, theirs):.2f}"]
        line(name, cells)
    if pairs:
        yield from comparison(pairs)
    if failures:
        raise Failed("\n".join(failures))


def size_ratio(own: Outcome, theirs: Outcome) -> float:
    return own.size.share / theirs.size.share


def time_ratio(own: Outcome, theirs: Outcome) -> float:
    return own.cpu_seconds / theirs.cpu_seconds


def comparison(pairs: dict[str, tuple[Outcome, Outcome]]) -> Iterator[Result]:
    size, name = min((size_ratio(*pair), name) for name, pair in pairs.items())
    least = 1 - TOLERANCE
    yield Result(f"examples: size over the other's, at worst ({name})", f"{size:.3f}", f"{least}", size >= least)
    time, name = max((time_ratio(*pair), name) for name, pair in pairs.items())
    yield Result(f"examples: time over the other's, at worst ({name})", f"{time:.2f}", "1", time <= 1)
    total = sum(own.cpu_seconds for own, _ in pairs.values()) / sum(theirs.cpu_seconds for _, theirs in pairs.values())
    yield Result("examples: time over the other's, in all", f"{total:.2f}", "1", total <= 1)
