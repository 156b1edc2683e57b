"""Runs qaoa_draws.hcl, and tests two of the paper's QAOA claims on its results.

    python3 experiments/qaoa_draws.py SPOT5_FOLDER [SMPPRUN [FLAG...]]

The claims are that ten layers have a best AR at least as high as one layer on nearly every instance, and that best AR
is clearly higher with a capacity than without.
"""

from __future__ import annotations

import csv
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

STUDY = Path(__file__).with_suffix(".hcl")
SOURCES = {"heavy": "`1021`, weights 1 to 2000", "ranked": "`1021`, weights 1 to 5", "light": "`404`, weights 1 and 2"}

# The rows of runs.csv that have scores, by dataset, instance and variant.
Runs = dict[tuple[str, str, str], dict[str, str]]


def rank_weights(text: str) -> str:
    """Replaces each request's weight by its rank among the weights."""
    lines = text.splitlines()
    end = 1 + int(lines[0])
    requests = [line.split() for line in lines[1:end]]
    weights = sorted({int(fields[1]) for fields in requests})
    for fields in requests:
        fields[1] = str(1 + weights.index(int(fields[1])))
    return "\n".join([lines[0], *map(" ".join, requests), *lines[end:]]) + "\n"


def run(data: Path, smpprun: str, flags: list[str]) -> Runs:
    with tempfile.TemporaryDirectory() as scratch:
        ranked = Path(scratch, "1021.spot")
        ranked.write_text(rank_weights((data / "1021.spot").read_text()))
        variables = ["--var", f"data={data}", "--var", f"ranked={ranked}"]
        subprocess.run([smpprun, "apply", str(STUDY), "--quiet", "--out", scratch, *variables, *flags], check=True)
        with Path(scratch, "runs.csv").open(newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["status"] == "ok"]
    return {(row["dataset"], row["instance"], row["variant"]): row for row in rows}


def sign_test(wins: int, losses: int) -> float:
    """Returns the two-sided P value."""
    tail = sum(math.comb(wins + losses, k) for k in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << (wins + losses)))


def compare(source: str, metric: str, pairs: list[tuple[dict[str, str], dict[str, str]]]) -> str:
    """Returns a table's row for pairs of runs. The paper expects the first of each to be higher."""
    scores = [(float(first[metric]), float(second[metric])) for first, second in pairs]
    wins = sum(first > second + 1e-9 for first, second in scores)
    losses = sum(first < second - 1e-9 for first, second in scores)
    means = " against ".join(f"{statistics.mean(side):.3f}" for side in zip(*scores))
    counts = f"{wins} / {len(scores) - wins - losses} / {losses}"
    return f"| {SOURCES[source]} | `{metric}` | {len(scores)} | {means} | {counts} | {sign_test(wins, losses):.1g} |"


def depths(runs: Runs, source: str) -> list[tuple[dict[str, str], dict[str, str]]]:
    """Pairs ten layers with one. Twins whose capacity limits nothing are one run, and count once."""
    pairs = {}
    for (dataset, instance, variant), row in runs.items():
        if dataset == source and variant == "p=10":
            pairs[row["seed"]] = (row, runs[dataset, instance, "p=1"])
    return list(pairs.values())


def twins(runs: Runs, source: str) -> list[tuple[dict[str, str], dict[str, str]]]:
    """Pairs each instance that has a capacity with its twin, at ten layers."""
    pairs = {}
    for (dataset, instance, variant), row in runs.items():
        if dataset != source or variant != "p=10" or "c" not in instance:
            continue
        twin = runs.get((dataset, instance.replace("c", ""), variant))
        if twin and twin["seed"] != row["seed"]:
            pairs[row["seed"]] = (row, twin)
    return list(pairs.values())


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    runs = run(Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else "smpprun", sys.argv[3:])
    for title, pairs_of in [("Ten layers against one", depths), ("With capacity against without", twins)]:
        print(f"\n| {title} | Score | Pairs | Means | Higher / equal / lower | P |\n|---|---|--:|---|---|--:|")
        for source in SOURCES:
            pairs = pairs_of(runs, source)
            for metric in ["best_ar", "expected_ar"] if pairs else []:
                print(compare(source, metric, pairs))
    print("\nInstances that were simulated, of ten draws, without and with capacity:")
    for source in SOURCES:
        names = [key[1].split("-")[0] for key in runs if key[0] == source and key[2] == "p=10"]
        print(f"  {source}:", ", ".join(f"{name} {names.count(name)}" for name in sorted(set(names))))


if __name__ == "__main__":
    main()
