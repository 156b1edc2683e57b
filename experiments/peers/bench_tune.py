"""Measures tune beside the whole grid and beside Optuna, on the 48 candidates of tune.hcl.

For each seed, smpprun tunes from an empty cache, and then runs the whole grid. Optuna looks its runs up in that grid,
so both tuners see the same scores, and it may use as many different runs as tune did. Every winner is judged on the
test instances. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from harness import build
from scipy import stats

STUDY = Path(__file__).with_name("tune.hcl")

# A candidate is its penalty multiple, and its first and last inverse temperature.
Candidate = tuple[float, ...]


@dataclass
class Grid:
    """Each candidate's expected AR on the training and test instances, by repetition and instance."""

    train: dict[Candidate, Any]
    test: dict[Candidate, Any]
    jobs: int


@dataclass
class Outcome:
    winner: Candidate
    runs: int


def apply(smpprun: Path, out: Path, seed: int, race: bool) -> int:
    """Returns the number of the study's jobs."""
    variables = ["--var", f"seed={seed}", "--var", f"race={json.dumps(race)}"]
    folders = ["--out", str(out), "--cache-dir", str(out.with_name("cache"))]
    command = [str(smpprun), "apply", str(STUDY), "--json", "--quiet", *variables, *folders]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    jobs = json.loads(done.stdout)["jobs"]
    return jobs["ran"] + jobs["cached"]


def read(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def read_runs(out: Path) -> list[tuple[Candidate, dict[str, str]]]:
    """Joins each run with its settings."""
    values = {(row["name"], row["setting"]): row["value"] for row in read(out / "settings.csv")}
    return [
        ((float(values[run["encoding"], "penalty_multiple"]), *json.loads(values[run["solver"], "beta_range"])), run)
        for run in read(out / "runs.csv")
    ]


def read_grid(out: Path, jobs: int) -> Grid:
    scores: Any = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for candidate, run in read_runs(out):
        scores[run["dataset"]][candidate][run["repetition"]].append(float(run["expected_ar"]))
    train, test = ({c: np.array(list(rows.values())) for c, rows in scores[name].items()} for name in ["train", "test"])
    return Grid(train, test, jobs)


def tune_with_optuna(grid: Grid, budget: int, seed: int, pruner: Any) -> Outcome:
    """Searches with TPE, which is told the order of each axis. Each step of a trial is one run."""
    axes = [sorted(set(values)) for values in zip(*grid.train)]
    repetitions, instances = next(iter(grid.train.values())).shape
    random = np.random.default_rng(seed)
    order = random.permutation(instances)
    slots = [(repetition, instance) for repetition in range(repetitions) for instance in order]
    is_paired = isinstance(pruner, optuna.pruners.WilcoxonPruner)
    tried: dict[Candidate, list[float]] = {}

    def run(trial: optuna.Trial, candidate: Candidate) -> list[float]:
        """Returns a candidate's scores, up to where it is pruned."""
        scores: list[float] = []
        for step, slot in enumerate(slots):
            if sum(map(len, tried.values())) + len(scores) == budget:
                study.stop()
                break
            scores.append(grid.train[candidate][slot])
            # The Wilcoxon pruner pairs single runs, and the others compare what a trial has reached so far.
            trial.report(scores[-1] if is_paired else np.mean(scores), step)
            if step + 1 < len(slots) and trial.should_prune():
                break
        return scores

    def repeat(trial: optuna.Trial, candidate: Candidate) -> None:
        """A candidate that TPE suggests again costs nothing. A new one follows, so that the budget gets used."""
        for step, score in enumerate(tried[candidate] if is_paired else []):
            trial.report(score, step)
        untried = [other for other in grid.train if other not in tried]
        if untried:
            other = untried[random.integers(len(untried))]
            study.enqueue_trial({str(i): axis.index(other[i]) for i, axis in enumerate(axes)})
        else:
            study.stop()

    def objective(trial: optuna.Trial) -> float:
        candidate = tuple(axis[trial.suggest_int(str(i), 0, len(axis) - 1)] for i, axis in enumerate(axes))
        if candidate not in tried:
            tried[candidate] = run(trial, candidate)
        else:
            repeat(trial, candidate)
        scores = tried[candidate]
        # The Wilcoxon pruner's manual advises returning the estimate, so that the sampler learns from it.
        if not scores or (len(scores) < len(slots) and not is_paired):
            raise optuna.TrialPruned
        return float(np.mean(scores))

    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed), pruner=pruner)
    study.optimize(objective)
    finished = [candidate for candidate, scores in tried.items() if len(scores) == len(slots)]
    return Outcome(max(finished, key=lambda candidate: np.mean(tried[candidate])), sum(map(len, tried.values())))


def margin(values: Any) -> float:
    """Returns half the width of the mean's 95% interval."""
    return stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)


def measure(smpprun: Path, seed: int) -> tuple[Grid, int, dict[str, Outcome]]:
    with tempfile.TemporaryDirectory() as scratch:
        raced, whole = Path(scratch, "raced"), Path(scratch, "whole")
        jobs = apply(smpprun, raced, seed, race=True)
        grid = read_grid(whole, apply(smpprun, whole, seed, race=False))
        trials = len(read(raced / "tuning.csv"))
        outcomes = {"tune": Outcome(read_runs(raced)[0][0], trials)}
    pruners = {
        "Optuna, TPE": optuna.pruners.NopPruner(),
        "Optuna, TPE with successive halving": optuna.pruners.SuccessiveHalvingPruner(min_resource=2),
        "Optuna, TPE with the Wilcoxon pruner": optuna.pruners.WilcoxonPruner(),
    }
    for name, pruner in pruners.items():
        outcomes[name] = tune_with_optuna(grid, trials, seed, pruner)
    best_trained = max(grid.train, key=lambda candidate: grid.train[candidate].mean())
    outcomes["The whole grid"] = Outcome(best_trained, sum(scores.size for scores in grid.train.values()))
    return grid, jobs, outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--smpprun", type=Path, help="a binary to use instead of building one")
    args = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    regrets, runs = defaultdict(list), defaultdict(list)
    inside: dict[str, int] = defaultdict(int)
    share = 0.0
    inside_reported = 0
    with tempfile.TemporaryDirectory() as scratch:
        smpprun = args.smpprun or build(Path(scratch, "smpprun"))
        for seed in range(args.seeds):
            grid, jobs, outcomes = measure(smpprun, seed)
            share = max(share, jobs / grid.jobs)
            means = sorted(scores.mean() for scores in grid.test.values())
            best = max(grid.test.values(), key=np.mean)
            # Reports give a mean its interval over instances. That over repetitions is much narrower.
            interval = margin(best.mean(axis=1))
            for name, outcome in outcomes.items():
                regret = best.mean() - grid.test[outcome.winner].mean()
                regrets[name].append(regret)
                runs[name].append(outcome.runs)
                inside[name] += regret <= interval
            inside_reported += regrets["tune"][-1] <= margin(best.mean(axis=0))
            print(
                f"Seed {seed}: {jobs} of {grid.jobs} jobs; winner {means[-1] - regrets['tune'][-1]:.4f}, "
                f"best {means[-1]:.4f} ± {interval:.4f} over repetitions and ± {margin(best.mean(axis=0)):.4f} "
                f"over instances, median candidate {np.median(means):.4f}",
                flush=True,
            )
    print("\n| Tuner | Training runs | Behind the best, mean | Worst | Within its noise | Against tune: W / T / L |")
    print("|---|--:|--:|--:|--:|---|")
    for name, values in regrets.items():
        lead = np.sign(np.array(regrets["tune"]) - values)
        print(
            f"| {name} | {np.mean(runs[name]):.0f} | {np.mean(values):.4f} ± {margin(values):.4f} | {max(values):.4f} "
            f"| {inside[name]} of {args.seeds} | {sum(lead > 0)} / {sum(lead == 0)} / {sum(lead < 0)} |"
        )
    print(f"\ntune ran at most {share:.1%} of the grid's jobs.")
    print(f"Its winner is within the best's interval over instances for {inside_reported} of {args.seeds} seeds.")
    if share >= 1 / 3 or inside_reported < args.seeds:
        sys.exit(1)


if __name__ == "__main__":
    main()
