"""Times zonocert beside its peers. `cargo xtask bench` builds the programs and runs this in the repository's root."""

import argparse
import functools
import os
import platform
import sys
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path

import ours
from examples import examples, shipped
from measure import Failed, finish, size
from results import Result, table
from rows import ROWS

PEERS = ["hj-reachability", "jax", "z3-solver", "cvc5"]
# This row is a Rust program, which `cargo xtask bench` runs in place of this script.
C_FILTER = "the filter in C, against the Rust filter and on a Cortex-M4 (only alone, as c-filter [CERT...])"


def chosen_rows() -> dict[str, Callable[[], Iterator[Result]]]:
    described = {name: row.__doc__ for name, row in ROWS.items()} | {"examples": examples.__doc__, "c-filter": C_FILTER}
    parser = argparse.ArgumentParser(
        prog="cargo xtask bench",
        description="Times zonocert beside its peers. Run it on a quiet machine.",
        epilog="rows:\n" + "\n".join(f"  {name:13}{text}" for name, text in described.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="run only these")
    group = parser.add_argument_group("for the row examples")
    group.add_argument("--against", type=Path, metavar="PROGRAM", help="take turns with this other zonocert")
    group.add_argument("--runs", type=int, default=1, metavar="N", help="take the median time of N runs")
    group.add_argument("--only", nargs="+", choices=shipped(), metavar="NAME", help="certify only these examples")
    options = parser.parse_args()

    for name in options.rows:
        if name == "c-filter":
            parser.error("the row c-filter runs alone: name it first, and then only certificates")
        if name not in described:
            parser.error(f"there is no row {name}; expected one of {', '.join(described)}")
    if "examples" not in options.rows and (options.against or options.only or options.runs != 1):
        parser.error("--against, --runs and --only are for the row examples, which must be named before them")
    if options.runs < 1:
        parser.error("--runs: expected a whole number, 1 or more")
    other = options.against and options.against.resolve()
    if other and not (other.is_file() and os.access(other, os.X_OK)):
        parser.error(f"--against: {other} is not a program")

    chosen_examples = functools.partial(examples, options.only or shipped(), other, options.runs)
    rows = ROWS | {"examples": functools.update_wrapper(chosen_examples, examples)}
    return {name: rows[name] for name in options.rows or ROWS}


def installed_peers() -> str:
    found = [f"{peer} {one.version}" for peer in PEERS for one in metadata.distributions(name=peer)]
    return ", ".join(found) or "No peers are installed."


def main() -> int:
    rows = chosen_rows()
    print(f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    print(installed_peers())
    print(ours.LEGEND)
    print(f"Peak memory cannot read below this script's own, about {size(finish(['true'], 10).peak_bytes)}.")

    results: list[Result] = []
    failed = []
    for name, row in rows.items():
        print(f"\n{name}: {row.__doc__}", flush=True)
        try:
            results.extend(row())
        except Failed as failure:
            print(f"  failed: {failure}")
            failed.append(name)

    print()
    lines = [[result.what, result.measured, result.target, "met" if result.met else "MISSED"] for result in results]
    table([["", "measured", "target", ""], *lines, *([name, "", "", "FAILED"] for name in failed)])
    # A missed target is a finding. Only a measurement that could not be taken is an error.
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
