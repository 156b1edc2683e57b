import json
import sys

instance = json.load(sys.stdin)["instance"]
choices, capacity = instance["choices"], instance["capacity"]
disk = [] if capacity is None else [{"capacity": capacity, "choices": range(len(choices))}]
rows = instance.get("rows", disk)  # a mission has a row for each memory
plan = set()
for i in sorted(range(len(choices)), key=lambda i: -choices[i]["weight"]):
    trial = plan | {i}
    if (
        len({choices[j]["request"] for j in trial}) == len(trial)
        and not any(trial.issuperset(group) for group in instance["pairs"] + instance["triples"])
        and all(sum(choices[j]["load"] for j in trial.intersection(row["choices"])) <= row["capacity"] for row in rows)
    ):
        plan = trial
json.dump({"protocol": 1, "samples": [[int(i in plan) for i in range(len(choices))]]}, sys.stdout)
