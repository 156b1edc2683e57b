"""Writes the same samples as dimod does, in four ways, and prints each from variable 0."""

import json
import sys

import dimod
import numpy as np

random = np.random.default_rng(1)
labels = random.permutation(70).tolist()
rows = random.integers(0, 2, (6, 70))
counts = [1, 2, 3, 1, 2, 3]
for vartype, values in [("BINARY", rows), ("SPIN", 2 * rows - 1)]:
    samples = dimod.SampleSet.from_samples((values, labels), vartype, 0, num_occurrences=counts, sort_labels=False)
    for packed in [True, False]:
        with open(f"{sys.argv[1]}/{vartype}-{packed}.json", "w") as file:
            json.dump(samples.to_serializable(pack_samples=packed), file)
for row, count in zip(rows, counts, strict=True):
    for _ in range(count):
        print("".join(str(row[labels.index(i)]) for i in range(70)))
