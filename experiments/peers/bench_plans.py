"""Times exact on missions: the AEOSSP benchmark, beside CP-SAT, and the crowded mission.

Everything runs on one thread and is measured in CPU time. smpprun is timed as a whole process,
from the files to the printed plan, and then on its solving alone, which includes listing the
conflicts. CP-SAT is timed on its solve calls alone, one for each component of the strengthened
model that smpprun exported, which has no batteries.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from harness import ROOT, build, time_process

CASES = [f"case_000{number}" for number in range(1, 6)]


def read_cliques(path: Path) -> tuple[dict[str, float], list[list[str]]]:
    """Returns the weights, and the sets of which a plan takes at most one."""
    weights = {}
    cliques = defaultdict(list)
    for fields in map(str.split, path.read_text().splitlines()):
        if fields[0].startswith("x_") and fields[1] == "minus_value":
            weights[fields[0]] = -float(fields[2])
        elif fields[0].startswith("x_"):
            assert fields[1].startswith("clique")
            cliques[fields[1]].append(fields[0])
    return weights, list(cliques.values())


def components(names: list[str], cliques: list[list[str]]) -> list[list[list[str]]]:
    """Groups the cliques by their component. An option without conflicts gets a clique of its own."""
    leader = {name: name for name in names}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for clique in cliques:
        for name in clique:
            leader[find(name)] = find(clique[0])
    groups = defaultdict(list)
    for clique in cliques:
        groups[find(clique[0])].append(clique)
    return list(groups.values()) + [[[name]] for name in names if find(name) not in groups]


def time_cpsat(path: Path, linearization: int) -> tuple[float, float]:
    """Returns the proved optimum and the CPU seconds."""
    from ortools.sat.python import cp_model

    weights, cliques = read_cliques(path)
    optimum = seconds = 0.0
    for component in components(list(weights), cliques):
        model = cp_model.CpModel()
        x = {name: model.new_bool_var(name) for name in sorted({name for clique in component for name in clique})}
        for clique in component:
            model.add_at_most_one(x[name] for name in clique)
        # The benchmark's weights are in halves.
        model.maximize(sum(round(2 * weights[name]) * x[name] for name in x))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = linearization
        start = time.process_time()
        assert solver.solve(model) == cp_model.OPTIMAL
        seconds += time.process_time() - start
        optimum += solver.objective_value / 2
    return optimum, seconds


def time_smpprun(binary: Path, name: str, *arguments: object) -> float:
    """Prints a row, and returns the plan's value."""
    done = time_process(binary, "solve", *arguments, "--json")
    result = json.loads(done.output)
    print(name, result["value"], result["bound"], f"{done.seconds:.2f}", f"{done.megabytes:.0f}", sep="\t", flush=True)
    return result["value"]


def time_solving(benchmarks: Path, data: Path, case: str) -> float:
    """Returns the CPU seconds that one more solve adds to a Go benchmark."""
    command = [benchmarks, "-test.run=^$", f"-test.bench=Missions/{case}"]
    once, often = (time_process(*command, f"-test.benchtime={n}x", SMPPRUN_TEST_MISSIONS=str(data)) for n in (1, 11))
    # A benchmark that is skipped, or that no name matches, passes in no time.
    if b"ns/op" not in often.output:
        sys.exit(f"no Go benchmark ran for {case}")
    return (often.seconds - once.seconds) / 10


def compare(binary: Path, data: Path, work: Path) -> None:
    # All of smpprun's runs come first, since a child's peak memory is at least its parent's.
    values = {case: time_smpprun(binary, f"test/{case}", data / "aeossp/test" / case) for case in CASES}
    benchmarks = work / "exact.test"
    subprocess.run(["go", "test", "-c", "-o", benchmarks, "./plugins/exact"], cwd=ROOT, check=True)
    study = work / "study.hcl"
    study.write_text(f'dataset "test" {{ files = {json.dumps([str(data / "aeossp/test/*")])} }}\nexact {{}}\n')
    subprocess.run([binary, "export", study, "--format", "mps", "--out", work], check=True, stdout=subprocess.DEVNULL)
    print("\nsolving alone", "built-in", "CP-SAT", "CP-SAT full LP", "the faster over built-in", sep="\t")
    for case, value in values.items():
        seconds = time_solving(benchmarks, data, case)
        runs = [time_cpsat(work / "test" / case / "strong.mps", linearization) for linearization in (1, 2)]
        if any(optimum != value for optimum, _ in runs):
            sys.exit(f"CP-SAT gives {runs} for {case}, not {value}")
        times = [taken for _, taken in runs]
        cells = [f"{taken:.3f}" for taken in (seconds, *times)]
        print(f"test/{case}", *cells, f"{min(times) / seconds:.0f}", sep="\t", flush=True)


def main() -> None:
    parts = ["hard", "crowded", "test"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with aeossp/, orbits/ and targets/")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    args = parser.parse_args()
    data = args.data.resolve()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        binary = build(work / "smpprun")
        print("instance", "value", "bound", "seconds", "MB", sep="\t")
        for case in CASES if "hard" in args.only else []:
            time_smpprun(binary, f"test_hard/{case}", data / "aeossp/test_hard" / case)
        for fleet in ["eddy4", "eddy24"] if "crowded" in args.only else []:
            variables = ["--var", f"data={data}", "--var", f"fleet={fleet}"]
            time_smpprun(binary, fleet, ROOT / "experiments/crowded.hcl", *variables, "--cache-dir", work / "cache")
        if "test" in args.only:
            compare(binary, data, work)


if __name__ == "__main__":
    main()
