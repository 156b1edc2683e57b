"""Measures anneal and tabu beside dwave-samplers, in CPU time on one thread.

Both sides get the paper's QUBO, and one scorer rates all samples. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler
from harness import build, one_thread, spot5_optima
from scipy.stats import ks_2samp

INSTANCES = ["8", "54", "29", "404", "503", "42", "5", "11", "1502", "1504", "1021"]
SWEEPS = 1000
SPEEDUP = 8
# Of each of some twenty tests, so that equal distributions fail one run in 500.
SIGNIFICANCE = 1e-4


@dataclass
class Run:
    seconds: float
    ratios: Any
    energies: Any


class Instance:
    """One instance, held by the Go program in classic/."""

    def __init__(self, driver: Path, file: Path, optimum: float) -> None:
        self.process = subprocess.Popen([driver, file], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=one_thread())
        self.bqm = dimod.BinaryQuadraticModel.from_serializable(self.receive())
        self.size = len(self.bqm.variables)
        self.optimum = optimum

    def __enter__(self) -> Instance:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()

    def receive(self) -> Any:
        assert self.process.stdout
        return json.loads(self.process.stdout.readline())

    def ask(self, **request: Any) -> Run:
        assert self.process.stdin
        self.process.stdin.write(json.dumps(request).encode() + b"\n")
        self.process.stdin.flush()
        reply = self.receive()
        return Run(reply["seconds"], np.array(reply["values"]) / self.optimum, np.array(reply["energies"]))

    def ours(self, solver: str, seed: int, **settings: int) -> Run:
        return self.ask(solver=solver, seed=seed, settings=settings)

    def peer(self, sampler: Any, seed: int, **options: Any) -> Run:
        start = time.process_time()
        result = sampler.sample(self.bqm, seed=seed, **options)
        seconds = time.process_time() - start
        labels = np.array(result.variables)
        run = self.ask(samples=[labels[row > 0].tolist() for row in result.record.sample])
        if not np.array_equal(run.energies, result.record.energy):
            sys.exit("the peer's energies are not ours")
        return Run(seconds, run.ratios, run.energies)


def pool(runs: list[Run]) -> Run:
    ratios, energies = np.concatenate([r.ratios for r in runs]), np.concatenate([r.energies for r in runs])
    return Run(sum(r.seconds for r in runs), ratios, energies)


def compare_anneal(instance: Instance, rounds: int, updates: float) -> tuple[list[str], bool]:
    """Our time includes set-up. The peer's, which is in Python, is measured with no sweeps and taken off."""
    sampler, per_read = SimulatedAnnealingSampler(), SWEEPS * instance.size
    their_reads = int(np.clip(updates / per_read, 4, 700))
    our_reads = 64 * int(np.clip(4 * their_reads / 64, 1, 32))
    ours, theirs, setups = [], [], []
    for seed in range(rounds):
        setups.append(instance.peer(sampler, seed, num_reads=their_reads, num_sweeps=0).seconds)
        theirs.append(instance.peer(sampler, seed, num_reads=their_reads, num_sweeps=SWEEPS))
        ours.append(instance.ours("anneal", seed, reads=our_reads, sweeps=SWEEPS))
    our_ns = 1e9 * min(r.seconds for r in ours) / (our_reads * per_read)
    their_ns = 1e9 * (min(r.seconds for r in theirs) - min(setups)) / (their_reads * per_read)
    a, b = pool(ours), pool(theirs)
    p = [ks_2samp(x, y, method="asymp").pvalue for x, y in ((a.ratios, b.ratios), (a.energies, b.energies))]
    cells = [f"{our_ns:.2f}", f"{their_ns:.1f}", f"{their_ns / our_ns:.1f}x", f"{len(a.ratios)}", f"{len(b.ratios)}"]
    cells += [f"{x:.3f}" for x in (a.ratios.mean(), b.ratios.mean(), *p)]
    return cells, their_ns / our_ns >= SPEEDUP and min(p) > SIGNIFICANCE


def compare_tabu(instance: Instance, reads: int, milliseconds: int) -> tuple[list[str], bool]:
    """Our reads get fewer moves until, set-up included, they take no longer than the peer's search alone.

    Where its set-up dwarfs its search, the difference of two runs says little. The search then counts as a
    twentieth of its run, which may be more than it took.
    """
    setup = min(instance.peer(TabuSampler(), 0, num_reads=reads, timeout=0).seconds for _ in range(2))
    theirs = instance.peer(TabuSampler(), 0, num_reads=reads, timeout=milliseconds)
    allowed = min(max(theirs.seconds - setup, theirs.seconds / 20), reads * milliseconds / 1000)
    moves = 5000 * milliseconds
    while (ours := instance.ours("tabu", 0, reads=reads, moves=moves)).seconds > allowed and moves > 1:
        moves = max(1, int(0.95 * moves * allowed / ours.seconds))
    cells = [f"{milliseconds}", f"{moves}", f"{ours.seconds:.2f}", f"{theirs.seconds:.2f}"]
    cells += [f"{x:.3f}" for x in (ours.ratios.mean(), theirs.ratios.mean(), ours.ratios.max(), theirs.ratios.max())]
    cells += [f"{ours.energies.mean():.1f}", f"{theirs.energies.mean():.1f}"]
    return cells, ours.energies.mean() <= theirs.energies.mean() and ours.ratios.mean() >= theirs.ratios.mean()


def row(*cells: str) -> None:
    print("".join(f"{cell:>12}" for cell in cells), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the SPOT5 files")
    parser.add_argument("--instances", nargs="+", default=INSTANCES)
    parser.add_argument("--only", choices=["anneal", "tabu"])
    parser.add_argument("--rounds", type=int, default=3, help="of annealing; the fastest counts")
    parser.add_argument("--updates", type=float, default=6e7, help="the peer's spin updates in a round")
    parser.add_argument("--timeouts", type=int, nargs="+", default=[20, 200], help="of a tabu read, in ms")
    args = parser.parse_args()
    optima = spot5_optima()

    anneal_columns = "ns peer_ns speedup reads peer_reads AR peer_AR KS_p_AR KS_p_energy"
    tabu_columns = "timeout_ms moves seconds peer_s AR peer_AR best_AR peer_best energy peer_energy"
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        driver = build(Path(folder, "classic"), "./experiments/peers/classic")
        for solver, columns in (("anneal", anneal_columns), ("tabu", tabu_columns)):
            if args.only not in (None, solver):
                continue
            row(solver, *columns.split())
            for name in args.instances:
                with Instance(driver, args.data / f"{name}.spot", optima[name]) as instance:
                    if solver == "anneal":
                        results = [compare_anneal(instance, args.rounds, args.updates)]
                    else:
                        results = [compare_tabu(instance, 10, ms) for ms in args.timeouts]
                for cells, met in results:
                    row(name, *cells)
                    if not met:
                        missed.append(f"{solver} on {name}")
    if missed:
        sys.exit("Missed: " + ", ".join(missed))


if __name__ == "__main__":
    main()
