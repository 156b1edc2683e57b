"""Prints, for each solver, how often its samples are feasible and how many distinct ones it found."""

import sys

import pandas as pd

samples = pd.read_csv(sys.argv[1], keep_default_na=False)
samples["feasible_count"] = samples["count"] * samples["feasible"]
runs = samples.groupby(["instance", "encoding", "solver", "variant"])
table = runs[["feasible_count", "count"]].sum()
table["feasible_rate"] = table.pop("feasible_count") / table["count"]
table["distinct"] = runs["sample"].nunique()
print(table.to_csv(), end="")
