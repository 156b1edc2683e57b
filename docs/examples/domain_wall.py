"""A domain-wall encoding: a request's variables read 1…10…0, and the last 1 marks the choice that is taken."""

import json
import sys
from collections import defaultdict
from itertools import product

Sum = list[tuple[int, float]]  # Variables with their factors.
ONE = -1  # This stands for a variable that is always 1.

instance = json.load(sys.stdin)["instance"]
choices = instance["choices"]
penalty = 1 + sum(choice["weight"] for choice in choices)
terms: dict[tuple[int, ...], float] = defaultdict(float)
variables = len(choices)


def add(scale: float, left: Sum, right: Sum) -> None:
    for (i, a), (j, b) in product(left, right):
        terms[tuple(sorted({i, j} - {ONE}))] += scale * a * b


def at_most(limit: float, loads: dict[int, float]) -> None:
    """Adds the square of the loads' sum, plus a binary slack, less the limit."""
    global variables
    bits = int(limit).bit_length()
    gap: Sum = [(v, load * factor) for i, load in loads.items() for v, factor in taken[i]]
    gap += [(variables + bit, 2**bit) for bit in range(bits)] + [(ONE, -int(limit))]
    variables += bits
    add(penalty, gap, gap)


# Choice i is taken if its variable is 1 and the next one of its request is 0.
requests = [choice["request"] for choice in choices] + [None]
following = [[i + 1] if requests[i + 1] == requests[i] else [] for i in range(variables)]
taken: list[Sum] = [[(i, 1), *((j, -1) for j in following[i])] for i in range(variables)]

for i, choice in enumerate(choices):
    add(-choice["weight"], taken[i], [(ONE, 1)])
    for j in following[i]:
        # A 0 before a 1 makes taken[i] negative, which would turn the penalties of its pairs into rewards.
        add(penalty * (1 + sum(i in pair for pair in instance["pairs"])), [(j, 1)], [(ONE, 1), (i, -1)])
for i, j in instance["pairs"]:
    add(penalty, taken[i], taken[j])
for triple in instance["triples"]:
    at_most(2, dict.fromkeys(triple, 1))
disk = [] if instance["capacity"] is None else [{"capacity": instance["capacity"], "choices": range(len(choices))}]
for row in instance.get("rows", disk):
    at_most(row["capacity"], {i: choices[i]["load"] for i in row["choices"] if choices[i]["load"]})

qubo = {
    "variables": variables,
    "offset": terms[()],
    "linear": [terms[(i,)] for i in range(variables)],
    "quadratic": [[*pair, bias] for pair, bias in terms.items() if len(pair) == 2],
}
json.dump({"qubo": qubo, "choices": [{"ones": [i], "zeros": zeros} for i, zeros in enumerate(following)]}, sys.stdout)
