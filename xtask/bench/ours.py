"""Runs zonocert's own programs."""

import atexit
import functools
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import Run, duration, finish, median, script, size

PROGRAMS = Path(os.environ.get("ZONOCERT_BIN", "target/release"))
PROBLEMS = Path("fixtures/problems")
SCRATCH = Path(tempfile.mkdtemp(prefix="zonocert-bench-"))
atexit.register(shutil.rmtree, SCRATCH)

HEADER = ["problem", "pieces", "size", "certify", "its CPU", "its memory", "check", "check / certify", "certificate"]
LEGEND = (
    "Size is the share of the largest possible state set where that is known. Otherwise it is a span: the share of a\n"
    "state's bounds that the envelope reaches across, as a geometric mean. Times are of whole processes."
)


@dataclass(frozen=True)
class Certified:
    name: str
    certificate: Path
    certify: Run
    check: Run
    pieces: int
    span: float
    share: float | None

    @property
    def seconds(self) -> float:
        return self.certify.seconds + self.check.seconds

    @property
    def bytes(self) -> int:
        return self.certificate.stat().st_size

    def cells(self) -> list[str]:
        """A row to go under `HEADER`."""
        return [
            self.name,
            str(self.pieces),
            f"span {self.span:.3f}" if self.share is None else f"{self.share:.3f}",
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
    envelope = certificate.with_suffix(".json")
    zonocert = PROGRAMS / "zonocert"
    certify = median(lambda: finish([zonocert, "certify", file, "-o", certificate, *options], 300), budget=4)
    check = median(lambda: finish([PROGRAMS / "zonocert-check", certificate, "--problem", file], 120), budget=1)
    finish([zonocert, "export", certificate, "--format", "json", "-o", envelope], 120)
    sizes = finish(script("envelope_size.py", file, envelope), 120).last_record()
    return Certified(file.stem, certificate, certify, check, sizes["pieces"], sizes["span"], sizes["share"])


def in_process(example: str, argument: str | Path) -> dict[str, float]:
    """The timings that one of `crates/cli/examples` prints."""
    return finish([PROGRAMS / "examples" / example, argument], 60).last_record()
