"""A solver: from random bits, flip whichever variable lowers the energy most, until none does."""

import json
import random
import sys
import time

request = json.load(sys.stdin)
linear = request["qubo"]["linear"]
neighbours: list[list[tuple[int, float]]] = [[] for _ in linear]
for i, j, bias in request["qubo"]["quadratic"]:
    neighbours[i].append((j, bias))
    neighbours[j].append((i, bias))


def change(x: list[int], i: int) -> float:
    return float((1 - 2 * x[i]) * (linear[i] + sum(bias * x[j] for j, bias in neighbours[i])))


random.seed(request["seed"])
start = time.process_time()
samples = []
flips = 0
for _ in range(request["options"]["reads"]):
    x = [random.randint(0, 1) for _ in linear]
    while True:
        lowest, best = min((change(x, i), i) for i in range(len(x)))
        if lowest >= 0:
            break
        x[best] ^= 1
        flips += 1
    samples.append(x)

json.dump({"samples": samples, "seconds": time.process_time() - start, "metrics": {"flips": flips}}, sys.stdout)
