"""Times proofs of the SPOT5 optima: the built-in engine against HiGHS, CP-SAT and toulbar2.

Everything runs on one thread and is measured in CPU time. smpprun is timed as a whole process,
reading the file included. A peer is timed on its solve call alone, on a model that smpprun exported.
A peer that reaches the limit counts the limit, which makes its ratio a lower bound. Without --tight,
the built-in engine counts the median of three runs. Everything else runs once.
"""

from __future__ import annotations

import argparse
import itertools
import json
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Callable

from harness import build, spot5_optima, time_process

PAPERS_SIX = ["8", "29", "54", "404", "503", "1502"]
FIFTEEN = [*PAPERS_SIX, "5", "11", "28", "42", "408", "412", "505", "507", "509"]
LARGE = ["1504", "1401", "1403", "1405", "1506", "1021"]
TIGHT = ["1401", "1403", "1405", "1021"]
DEFAULT_BUDGET = 20_000

# A peer loads a model and returns the call that solves it, which returns the proved optimum.
Proof = Callable[[], float]
Row = tuple[dict[str, int], int]


def read_mps(path: str) -> tuple[dict[str, int], list[Row]]:
    """Returns the weights, and each row's coefficients and limit."""
    terms: dict[str, dict[str, int]] = defaultdict(dict)
    limits = {}
    for fields in map(str.split, Path(path).read_text().splitlines()):
        if fields[0].startswith("x_"):
            terms[fields[1]][fields[0]] = int(fields[2])
        elif fields[0] == "RHS" and len(fields) == 3:
            limits[fields[1]] = int(fields[2])
    weights = {name: -cost for name, cost in terms["minus_value"].items()}
    return weights, [(terms[row], limit) for row, limit in limits.items()]


def highs(path: str) -> Proof:
    import highspy

    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)

    def prove() -> float:
        solver.run()
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return -solver.getInfo().objective_function_value

    return prove


def cpsat(path: str, linearization: int = 1) -> Proof:
    from ortools.sat.python import cp_model

    weights, rows = read_mps(path)
    model = cp_model.CpModel()
    x = {name: model.new_bool_var(name) for name in weights}
    for terms, limit in rows:
        model.add(sum(coefficient * x[name] for name, coefficient in terms.items()) <= limit)
    model.maximize(sum(weight * x[name] for name, weight in weights.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = linearization

    def prove() -> float:
        assert solver.solve(model) == cp_model.OPTIMAL
        return solver.objective_value

    return prove


def toulbar2(path: str) -> Proof:
    """States the paper's constraints as toulbar2 likes them: a variable for each request, 0 leaving it out."""
    import pytoulbar2

    weights, rows = read_mps(path)
    requests = [list(names) for _, names in itertools.groupby(weights, lambda name: name.split("_")[1])]
    place = {name: (r, camera) for r, names in enumerate(requests) for camera, name in enumerate(names, 1)}
    total = sum(weights[names[0]] for names in requests)
    network = pytoulbar2.CFN(total + 1)
    for r, names in enumerate(requests):
        network.AddVariable(f"r{r}", range(len(names) + 1))
        network.AddFunction([r], [weights[names[0]]] + [0] * len(names))
    forbidden = defaultdict(list)
    for terms, limit in rows:
        scope, cameras = zip(*(place[name] for name in terms))
        if set(terms.values()) == {1} and limit == len(set(scope)) - 1:
            forbidden[scope].append(list(cameras))
        elif len(set(scope)) > 1:
            network.AddGeneralizedLinearConstraint([(*place[name], load) for name, load in terms.items()], "<=", limit)
    for scope, tuples in forbidden.items():
        network.AddCompactFunction(list(scope), 0, tuples, [total + 1] * len(tuples))
    return lambda: total - network.Solve()[1]


PEERS: dict[str, tuple[Callable[[str], Proof], str]] = {
    "HiGHS": (highs, "paper"),
    "CP-SAT": (cpsat, "paper"),
    "CP-SAT full LP": (lambda path: cpsat(path, linearization=2), "paper"),
    "toulbar2": (toulbar2, "paper"),
    "HiGHS strong": (highs, "strong"),
    "CP-SAT full LP strong": (lambda path: cpsat(path, linearization=2), "strong"),
}


def be_peer(peer: str, path: str, limit: str) -> None:
    """Runs in a process of its own, because HiGHS and OR-Tools cannot share one."""
    prove = PEERS[peer][0](path)
    signal.setitimer(signal.ITIMER_PROF, float(limit))
    start = time.process_time()
    optimum = prove()
    seconds = time.process_time() - start
    signal.setitimer(signal.ITIMER_PROF, 0)
    print(round(optimum), seconds)


def time_peer(peer: str, models: Path, optimum: int, limit: float) -> float:
    model = models / f"{PEERS[peer][1]}.mps"
    done = subprocess.run([sys.executable, __file__, "--peer", peer, model, str(limit)], stdout=subprocess.PIPE)
    if done.returncode == -signal.SIGPROF:
        return limit
    done.check_returncode()
    value, seconds = done.stdout.split()[-2:]
    if int(value) != optimum:
        sys.exit(f"{peer} gives {int(value)} for {model}, not {optimum}")
    return float(seconds)


def solve(binary: Path, file: Path, *flags: str) -> tuple[int, float, float]:
    """Returns the optimum, which must be proved, with the CPU seconds and peak megabytes that it took."""
    done = time_process(binary, "solve", file, "--json", *flags)
    result = json.loads(done.output)
    if result["value"] != result["bound"]:
        sys.exit(f"solve {' '.join(flags)} gives {result['value']} for {file}, but the bound {result['bound']}")
    return result["value"], done.seconds, done.megabytes


def time_smpprun(binary: Path, file: Path, engine: str, optimum: int) -> tuple[float, float]:
    """Returns CPU seconds and peak megabytes."""
    value, seconds, megabytes = solve(binary, file, "--time-limit", "0", "--engine", engine)
    if value != optimum:
        sys.exit(f"{engine} gives {value} for {file}, not {optimum}")
    return seconds, megabytes


def build_and_export(files: list[Path], work: Path) -> Path:
    """Returns smpprun, which has written each file's models below work/spot5."""
    binary, study = build(work / "smpprun"), work / "study.hcl"
    study.write_text(f'dataset "spot5" {{ files = {json.dumps(list(map(str, files)))} }}\nexact {{}}\n')
    subprocess.run([binary, "export", study, "--format", "mps", "--out", work], check=True, stdout=subprocess.DEVNULL)
    return binary


def write_tight(original: Path, units: int, work: Path) -> Path:
    """Writes an instance with its loads in units, and a disk of so many."""
    lines = [line.split() for line in original.read_text().rstrip().splitlines()]
    for request in lines[1 : 1 + int(lines[0][0])]:
        # After the id, the weight and the number of cameras come each camera and its load.
        loads = slice(4, 3 + 2 * int(request[2]), 2)
        request[loads] = [str(round(float(load) / 451)) for load in request[loads]]
    file = work / f"{original.stem}-{units}.spot"
    file.write_text("\n".join([*map(" ".join, lines[:-1]), str(units), ""]))
    return file


def compare_tight(data: Path, work: Path, limit: float, disks: list[int]) -> None:
    """Gives large instances disks that cut into their largest component. HiGHS must agree with each proof."""
    files = [write_tight(data / f"{name}.spot", units, work) for units in disks for name in TIGHT]
    binary = build_and_export(files, work)
    print("instance", "optimum", "builtin", "HiGHS strong", sep="\t")
    own = peer = 0.0
    stopped = 0
    for file in files:
        optimum, seconds, _ = solve(binary, file, "--budget", str(DEFAULT_BUDGET))
        taken = time_peer("HiGHS strong", work / "spot5" / file.stem, optimum, limit)
        cell = f">{limit:g}" if taken >= limit else f"{taken:.1f}"
        print(file.stem, optimum, f"{seconds:.1f}", cell, sep="\t", flush=True)
        own += seconds
        peer += taken
        stopped += taken >= limit
    ratio = f"{'over ' if stopped else ''}{peer / own:.1f}x"
    print(f"In all: built-in {own:.1f} s, HiGHS {peer:.0f} s, {ratio}, {stopped} not proved by HiGHS")


def compare(data: Path, work: Path, limit: float) -> None:
    binary = build_and_export([data / f"{name}.spot" for name in FIFTEEN], work)
    optima = spot5_optima()

    print("instance", "builtin", "builtin MB", "engine=highs", *PEERS, sep="\t")
    seconds: dict[str, dict[str, float]] = defaultdict(dict)
    for name in FIFTEEN + LARGE:
        file = data / f"{name}.spot"
        own, memory = sorted(time_smpprun(binary, file, "builtin", optima[name]) for _ in range(3))[1]
        seconds["builtin"][name] = own
        seconds["engine=highs"][name] = time_smpprun(binary, file, "highs", optima[name])[0]
        cells = [f"{own:.3f}", f"{memory:.0f}", f"{seconds['engine=highs'][name]:.2f}"]
        for peer in PEERS if name in FIFTEEN else []:
            taken = seconds[peer][name] = time_peer(peer, work / "spot5" / name, optima[name], limit)
            cells.append(f">{limit:g}" if taken >= limit else f"{taken:.3f}")
        print(name, *cells, sep="\t", flush=True)

    own = sum(seconds["builtin"][name] for name in FIFTEEN)
    (work / "empty.spot").write_text("0\n0\n")
    starts = len(FIFTEEN) * min(time_smpprun(binary, work / "empty.spot", "builtin", 0)[0] for _ in range(9))
    print(f"\nThe 14 single-orbit instances and 1502: built-in {own:.2f} s, {starts:.2f} s of it to start the program")
    for peer in PEERS:
        total, stopped = sum(seconds[peer].values()), sum(taken >= limit for taken in seconds[peer].values())
        print(f"  {peer}: {total:.1f} s, {'over ' if stopped else ''}{total / own:.0f}x, {stopped} not proved")
    print(f"The slowest of the paper's six: {1000 * max(seconds['builtin'][name] for name in PAPERS_SIX):.0f} ms")
    own, outside = (sum(seconds[engine][name] for name in LARGE) for engine in ("builtin", "engine=highs"))
    print(f"The six large instances: built-in {own:.2f} s, engine=highs {outside:.1f} s, {outside / own:.0f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the SPOT5 files")
    parser.add_argument("--limit", type=float, help="CPU seconds for a peer on one instance: 5, or 60 with --tight")
    parser.add_argument("--tight", action="store_true", help="time the instances with a tight disk instead")
    parser.add_argument("--units", type=int, nargs="+", default=list(range(120, 136)), help="the tight disks' sizes")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        if args.tight:
            compare_tight(args.data.resolve(), Path(work), args.limit or 60, args.units)
        else:
            compare(args.data.resolve(), Path(work), args.limit or 5)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        be_peer(*sys.argv[2:])
    else:
        main()
