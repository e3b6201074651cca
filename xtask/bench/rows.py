"""The benchmarks. Each prints its measurements, and yields its results beside their targets."""

import json
import math
import random
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import ours
from chain import chain
from look_ahead import look_ahead
from measure import Failed, duration, finish, median, run, script, size
from problem_file import largest
from results import Result, table

PLANTS = [
    *["double-integrator", "jet-engine", "pendulum", "cruise", "reactor", "cart"],
    *["gusty", "motor", "platoon-8"],
]
# Each has the share of the largest possible state set that it should reach.
FEATURES = {
    "fishery": 0.95,
    "mountain-car": 0.95,
    "wall": 0.97,
    "boost": 0.9,
    "dubins": 0.85,
    "late-cruise": 0.85,
    "landing": 0.7,
    "encounter": 0.85,
}
FUNNELLED = ["cartpole", "segway", "hover", "tracking", "quadrotor", "attitude", "crazyflie", "distillation"]
# The seconds after which a peer is stopped.
GRID_LIMIT = 90
SOLVER_LIMIT = 12


def show(*results: ours.Certified) -> None:
    table([ours.HEADER, *(result.cells() for result in results)])


def speed_up(what: str, ratio: float, target: float, at_least: bool = False) -> Result:
    figure = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    return Result(what, f"{'over ' if at_least else ''}{figure} times", f"{target:,g} times", ratio >= target)


def jet_engine() -> Iterator[Result]:
    """the jet engine at 0.97 of its states, against hj-reachability on a 201 x 201 grid"""
    file = ours.problem("jet-engine")
    best = ours.certified(file)
    show(best)
    # The peer's fastest scheme and the shortest horizon over which its set settles.
    peer = median(lambda: finish(script("peer_grid.py", file, "201", "low", "1"), GRID_LIMIT), budget=15)
    record = peer.last_record()
    print(
        f"  hj-reachability: size {record['share']:.3f} in {duration(record['seconds'])} "
        f"({duration(peer.seconds)} with imports), {size(peer.peak_bytes)}"
    )
    states = best.of_largest()[0] or 0.0
    yield Result("jet engine: share of the states", f"{states:.3f}", "0.97", states >= 0.97)
    yield speed_up("jet engine: faster than the grid", record["seconds"] / best.seconds, 2)


def quadrotor() -> Iterator[Result]:
    """the quadrotor's initial box, against the coarsest hj-reachability grid that holds it for 1 s"""
    file = ours.problem("quadrotor")
    own = ours.certified(file, "--pieces", "1")
    show(own)
    # The peer's default scheme is its most accurate. It needs to keep the box safe for one second only, not for ever.
    deadline, seconds = time.monotonic() + GRID_LIMIT, 0.0
    for points in range(5, 100, 2):
        peer = run(script("peer_grid.py", file, str(points), "very_high", "1"), deadline - time.monotonic())
        record = peer.last_record()
        if peer.timed_out:
            outcome = f"stopped at the time limit, after {record.get('horizon', 0):g} s of its 1 s horizon"
        else:
            outcome = f"{'holds' if record['holds'] else 'loses'} the box at a horizon of {record['horizon']:g} s"
        print(f"  hj-reachability, {points}^6 points: {outcome}; {duration(peer.seconds)}, {size(peer.peak_bytes)}")
        # A grid that holds the box takes at least as long as any of these has had.
        seconds = max(seconds, record.get("seconds", 0))
        if peer.timed_out or record["holds"]:
            break
    yield speed_up("quadrotor: faster than the grid", seconds / own.seconds, 10, at_least=peer.timed_out)


def encounter() -> Iterator[Result]:
    """two aircraft, against hj-reachability's first example on 81 x 81 x 50 points, in processor time"""
    file = ours.problem("encounter")
    own = ours.certified(file)
    show(own)
    peer = finish(script("peer_encounter.py"), 3 * GRID_LIMIT)
    record, known = peer.last_record(), largest(file) or {}
    print(
        f"  hj-reachability: size {record['volume'] / known['states']:.3f} in {duration(record['seconds'])} "
        f"({duration(peer.cpu_seconds)} with imports), {size(peer.peak_bytes)}"
    )
    states = own.of_largest()[0] or 0.0
    yield Result("encounter: share of the states", f"{states:.3f}", "0.90", states >= 0.9)
    seconds = own.certify.cpu_seconds + own.check.cpu_seconds
    yield speed_up("encounter: faster than the grid", record["seconds"] / seconds, 2)


def containment_instance(seed: int) -> str:
    """Two plane zonotopes with 10 random generators each, of which one is about half the size of the other."""
    draw = random.Random(seed).randint
    sizes = {"inner": 50, "outer": 100}
    return json.dumps({side: [[draw(-r, r) for _ in range(10)] for _ in range(2)] for side, r in sizes.items()})


def containment() -> Iterator[Result]:
    """one containment with 2 dimensions and 10 generators, against z3 and cvc5"""
    lines = [["instance", "find", "check", "z3", "cvc5"]]
    both, alone, stopped = [], [], False
    for seed in range(3):
        instance = containment_instance(seed)
        own = ours.in_process("time_containment", instance)
        lines.append([str(seed), duration(own["find"]), duration(own["check"])])
        times = []
        for solver in ("z3", "cvc5"):
            peer = run(script("peer_smt.py", solver, instance), SOLVER_LIMIT)
            record = peer.last_record()
            if record.get("answer") == "sat":
                raise Failed(f"{solver} refutes a containment that the checker accepts: {instance}")
            decided = record.get("answer") == "unsat"
            seconds = record.get("seconds", peer.seconds)
            times.append((seconds, not decided))
            lines[-1].append(f"{'' if decided else 'undecided in '}{duration(seconds)}, {size(peer.peak_bytes)}")
        fastest, undecided = min(times)
        stopped |= undecided
        both.append(fastest / (own["find"] + own["check"]))
        alone.append(fastest / own["check"])
    table(lines)
    yield speed_up("containment: find and check, faster than the better solver", statistics.median(both), 1000, stopped)
    yield speed_up("containment: the check alone", statistics.median(alone), 10_000, stopped)


def check() -> Iterator[Result]:
    """checking a one-piece jet-engine certificate, in process"""
    own = ours.certified(ours.problem("jet-engine"), "--pieces", "1")
    show(own)
    seconds = ours.in_process("time_check", own.certificate)["check"]
    yield Result("jet engine: one piece checked in process", duration(seconds), "0.5 ms", seconds <= 0.5e-3)


def one_piece() -> Iterator[Result]:
    """the benchmark plants in one piece"""
    results = [ours.certified(ours.problem(name), "--pieces", "1") for name in PLANTS]
    show(*results)
    yield check_ratio("one piece", results)


def check_ratio(what: str, results: list[ours.Certified]) -> Result:
    worst = min(results, key=lambda result: result.certify.seconds / result.check.seconds)
    ratio = worst.certify.seconds / worst.check.seconds
    return speed_up(f"{what}: checking faster than finding, at worst ({worst.name})", ratio, 20)


def plants() -> Iterator[Result]:
    """the benchmark plants with default options: sizes, and the time to check against the time to find"""
    results = [ours.certified(ours.problem(name)) for name in PLANTS]
    show(*results)
    yield check_ratio("plants", results)


def features() -> Iterator[Result]:
    """plants with obstacles, angles, discrete time, delays, listed values and goals, with default options"""
    results = [ours.certified(ours.problem(name)) for name in FEATURES]
    show(*results)
    for result, target in zip(results, FEATURES.values(), strict=True):
        states = result.of_largest()[0] or 0.0
        yield Result(f"{result.name}: share of the states", f"{states:.3f}", f"{target:.2f}", states >= target)


def funnels() -> Iterator[Result]:
    """nonlinear plants with 4 to 12 states, in one piece and with default options"""
    show(*(ours.certified(ours.problem(name), "--pieces", "1") for name in FUNNELLED))
    results = [ours.certified(ours.problem(name)) for name in FUNNELLED]
    show(*results)
    certify = max(result.certify.seconds for result in results)
    yield Result("funnels: certified, at worst", duration(certify), "120 s", certify <= 120)
    check = max(result.check.seconds for result in results)
    yield Result("funnels: checked, at worst", duration(check), "5 s", check <= 5)


def chains() -> Iterator[Result]:
    """chains of 20, 100 and 200 states, in one piece"""
    longest = ours.SCRATCH / "chain-200.toml"
    longest.write_text(chain(100))
    files = {20: ours.problem("chain-20"), 100: ours.problem("chain-100"), 200: longest}
    results = {states: ours.certified(file, "--pieces", "1") for states, file in files.items()}
    show(*results.values())
    seconds = results[100].certify.seconds
    yield Result("chain-100: certified", duration(seconds), "60 s", seconds <= 60)
    for few, many in [(20, 100), (100, 200)]:
        small, large = results[few], results[many]
        growth = {"time": large.certify.seconds / small.certify.seconds, "certificate": large.bytes / small.bytes}
        for what, ratio in growth.items():
            power = math.log(ratio, many / few)
            yield Result(f"chains: {what}, {few} to {many} states", f"n^{power:.2f}", "n^1.5", power <= 1.5)
    yield check_ratio("chains", list(results.values()))


def threads() -> Iterator[Result]:
    """growing many pieces with two threads, against one"""
    one, two = (ours.certified(ours.problem("pendulum"), "--threads", count) for count in ("1", "2"))
    show(one, two)
    if one.certificate.read_bytes() != two.certificate.read_bytes():
        raise Failed("one thread and two threads give different certificates")
    yield speed_up("pendulum: two threads faster than one", one.certify.seconds / two.certify.seconds, 1.7)


def refusals() -> Iterator[Result]:
    """the time and memory that the checker takes to refuse damaged certificates and costly problem files"""
    checker = ours.PROGRAMS / "zonocert-check"
    damaged = [finish([checker, file], 60, code=2) for file in Path("fixtures/damaged").glob("*.zcert")]
    costly = []
    file = ours.SCRATCH / "costly.toml"
    for expression in ["x^1000000000", "1e999999999", "(" * 100_000 + "x" + ")" * 100_000]:
        file.write_text(f'period = 1\n[states]\nx = [-1, 1]\n[dynamics]\nx = "{expression}"\n')
        costly.append(finish([checker, "fixtures/accept/tank.zcert", "--problem", file], 60, code=2))
    for what, runs in {"damaged certificates": damaged, "costly problem files": costly}.items():
        seconds = max(one.cpu_seconds for one in runs)
        print(f"  {len(runs)} {what}: at most {duration(seconds)} and {size(max(one.peak_bytes for one in runs))}")
        yield Result(f"{what}: refused, at worst", duration(seconds), "1 s", seconds <= 1)


ROWS: dict[str, Callable[[], Iterator[Result]]] = {
    row.__name__.replace("_", "-"): row
    for row in [
        *[jet_engine, quadrotor, encounter, containment, check, one_piece, plants, features, funnels],
        *[chains, threads, refusals, look_ahead],
    ]
}
