"""Runs zonocert's own programs."""

import atexit
import functools
import json
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import Run, duration, finish, median, size
from problem_file import largest

PROGRAMS = Path(os.environ.get("ZONOCERT_BIN", "target/release"))
PROBLEMS = Path("fixtures/problems")
SCRATCH = Path(tempfile.mkdtemp(prefix="zonocert-bench-"))
atexit.register(shutil.rmtree, SCRATCH)

HEADER = [
    *["problem", "pieces", "share", "span", "states", "envelope"],
    *["certify", "its CPU", "its memory", "check", "check / certify", "certificate"],
]
LEGEND = (
    "Share is the volume of the envelope's states over that of the safe box, by sampling; with over ten states, or\n"
    "too few hits, it is certify's own estimate. Span is the share of a state's bounds that the envelope reaches\n"
    "across, as a geometric mean. States and envelope are shares of the largest possible sets, where those are\n"
    "known. Times are of whole processes."
)


@dataclass(frozen=True)
class Size:
    """A line of `crates/cli/examples/size.rs`."""

    pieces: int
    share: float
    span: float
    state_volume: float | None
    pair_volume: float | None


@dataclass(frozen=True)
class Certified:
    problem: Path
    certificate: Path
    certify: Run
    check: Run
    size: Size

    @property
    def name(self) -> str:
        return self.problem.stem

    @property
    def seconds(self) -> float:
        return self.certify.seconds + self.check.seconds

    @property
    def bytes(self) -> int:
        return self.certificate.stat().st_size

    def of_largest(self) -> list[float | None]:
        """The shares that it has of the largest possible state set and envelope, where those are known."""
        known = largest(self.problem) or {}
        volumes = {"states": self.size.state_volume, "envelope": self.size.pair_volume}
        return [volume / known[of] if volume and of in known else None for of, volume in volumes.items()]

    def cells(self) -> list[str]:
        """A row to go under `HEADER`."""
        return [
            self.name,
            str(self.size.pieces),
            f"{self.size.share:.3g}",
            f"{self.size.span:.3f}",
            *(f"{share:.3f}" if share else "" for share in self.of_largest()),
            duration(self.certify.seconds),
            duration(self.certify.cpu_seconds),
            size(self.certify.peak_bytes),
            duration(self.check.seconds),
            f"1/{self.certify.seconds / self.check.seconds:.0f}",
            size(self.bytes),
        ]


def problem(name: str) -> Path:
    return PROBLEMS / f"{name}.toml"


@functools.cache
def certified(file: Path, *options: str) -> Certified:
    """Certifies a problem, checks the certificate against it, and measures the envelope."""
    certificate = SCRATCH / f"{file.stem}{''.join(options)}.zcert"
    zonocert = PROGRAMS / "zonocert"
    certify = median(lambda: finish([zonocert, "certify", file, "-o", certificate, *options], 300), budget=4)
    check = median(lambda: finish([PROGRAMS / "zonocert-check", certificate, "--problem", file], 120), budget=1)
    return Certified(file, certificate, certify, check, sizes(file, certificate)[0])


def sizes(file: Path, *certificates: Path) -> list[Size]:
    """Measures envelopes for one problem, all with the same points."""
    lines = finish([PROGRAMS / "examples" / "size", file, *certificates], 600).output.splitlines()
    return [Size(**json.loads(line)) for line in lines]


def in_process(example: str, argument: str | Path) -> dict[str, float]:
    """The timings that one of `crates/cli/examples` prints."""
    return finish([PROGRAMS / "examples" / example, argument], 60).last_record()
