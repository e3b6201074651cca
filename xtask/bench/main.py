"""Times zonocert beside its peers. `cargo xtask bench` builds the programs and runs this in the repository's root."""

import argparse
import os
import platform
import sys
from importlib import metadata

import ours
from measure import Failed, finish, size
from rows import DEFAULT, ROWS, Result, table

PEERS = ["hj-reachability", "jax", "z3-solver", "cvc5"]


def chosen_rows() -> list[str]:
    parser = argparse.ArgumentParser(
        prog="cargo xtask bench",
        description="Times zonocert beside its peers. Run it on a quiet machine.",
        epilog="rows:\n" + "\n".join(f"  {name:13}{row.__doc__}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="run only these")
    names: list[str] = parser.parse_args().rows
    for name in names:
        if name not in ROWS:
            parser.error(f"there is no row {name}; expected one of {', '.join(ROWS)}")
    return names or [name for name, row in ROWS.items() if row in DEFAULT]


def main() -> int:
    names = chosen_rows()
    print(f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    print(", ".join(f"{peer} {metadata.version(peer)}" for peer in PEERS))
    print(ours.LEGEND)
    print(f"Peak memory cannot read below this script's own, about {size(finish(['true'], 10).peak_bytes)}.")

    results: list[Result] = []
    failed = []
    for name in names:
        print(f"\n{name}: {ROWS[name].__doc__}", flush=True)
        try:
            results.extend(ROWS[name]())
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
