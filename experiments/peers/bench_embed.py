"""Compares smpprun's minor embedding with minorminer's, in qubits, longest chain and CPU time.

The targets come from D-Wave's own generators, and minorminer's checker judges every embedding.
The exit status is 1 if minorminer embeds something that smpprun does not.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import dwave.graphs
import minorminer
import networkx as nx
from harness import build
from minorminer.utils.diagnostic import verify_embedding

INSTANCES = "g003 g007c 8 g015 g015c g045 54 29 404 503 g120"
TARGETS = "P16 Z12 Z6 P16d Z12d Z6d"
# A case takes further seeds until minorminer has used this many CPU-seconds on it.
ENOUGH = 0.7


@dataclass
class Tally:
    """One embedder's runs on one case. The sizes are those of the runs that succeeded."""

    qubits: list[int] = field(default_factory=list)
    longest: list[int] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)

    def add(self, chains: dict[int, list[int]], seconds: float, source: nx.Graph, target: nx.Graph) -> None:
        self.seconds.append(seconds)
        if chains:
            verify_embedding(chains, source, target)
            self.qubits.append(sum(map(len, chains.values())))
            self.longest.append(max(map(len, chains.values())))

    def __str__(self) -> str:
        qubits, longest = (f"{statistics.mean(x):.1f}" if x else "-" for x in (self.qubits, self.longest))
        return f"{len(self.qubits)}/{len(self.seconds)} {qubits:>7} {longest:>5} {statistics.mean(self.seconds):7.3f}"


def make_target(name: str) -> tuple[nx.Graph, dict[str, Any]]:
    """Returns a graph such as P16 and its description. With a final d, 3% of qubits and 0.2% of couplers are dead."""
    size = int(name[1:].removesuffix("d"))
    family = {"P": "pegasus", "Z": "zephyr"}[name[0]]
    graph = getattr(dwave.graphs, f"{family}_graph")(size)
    if name.endswith("d"):
        chance = random.Random(1)
        graph.remove_nodes_from(chance.sample(sorted(graph), len(graph) * 3 // 100))
        graph.remove_edges_from(chance.sample(sorted(graph.edges), len(graph.edges) // 500))
    return graph, {"Family": family, "Shape": [size], "Qubits": list(graph), "Couplers": list(graph.edges)}


def describe_instance(data: Path, name: str) -> dict[str, Any]:
    if reduced := re.fullmatch(r"g(\d+)(c?)", name):
        return {"File": str(data / "1021.spot"), "Requests": int(reduced[1]), "Capacity": bool(reduced[2])}
    return {"File": str(data / f"{name}.spot")}


def find_with_minorminer(edges: list[Any], couplers: list[Any], seed: int, timeout: float) -> dict[int, list[int]]:
    """Its own timeout is in wall time, which a busy machine would eat. Interrupted, it ends its pass and returns."""
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_PROF, timeout, 0.5)
    try:
        chains, valid = minorminer.find_embedding(
            edges, couplers, random_seed=seed, interactive=True, return_overlap=True
        )
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return chains if valid else {}


def measure(
    ask: Callable[[dict[str, Any]], Any], request: dict[str, Any], target: nx.Graph, args: argparse.Namespace
) -> tuple[Tally, Tally]:
    ours, theirs = Tally(), Tally()
    for seed in range(args.seeds):
        answer = ask(request | {"Seed": seed})
        source = nx.empty_graph(answer["Variables"])
        source.add_edges_from(answer["Edges"])
        ours.add(dict(enumerate(answer["Chains"] or [])), answer["Seconds"], source, target)
        # Loops name the isolated variables, as in Ocean's EmbeddingComposite.
        edges = list(source.edges) + [(v, v) for v in source]
        began = time.process_time()
        chains = find_with_minorminer(edges, request["Couplers"], seed, args.timeout)
        theirs.add(chains, time.process_time() - began, source, target)
        if sum(theirs.seconds) > ENOUGH:
            break
    return ours, theirs


def compare(ask: Callable[[dict[str, Any]], Any], args: argparse.Namespace) -> int:
    print(f"{'':12} {'smpprun':^25}   {'minorminer':^25}   {'ratios':^20}")
    print(f"{'case':12} " + "  n  qubits chain   CPU s | " * 2 + "qubits  chain   time")
    ratios, only_ours, only_theirs = [], [], []
    for target_name in args.targets:
        target, description = make_target(target_name)
        for instance in args.instances:
            case = f"{instance}/{target_name}"
            ours, theirs = measure(ask, describe_instance(args.data, instance) | description, target, args)
            row = []
            if ours.qubits and theirs.qubits:
                pairs = zip(vars(ours).values(), vars(theirs).values())
                row = [statistics.mean(a) / statistics.mean(b) for a, b in pairs]
                ratios.append(row)
            if len(ours.qubits) > len(theirs.qubits):
                only_ours.append(case)
            if len(ours.qubits) < len(theirs.qubits):
                only_theirs.append(case)
            print(f"{case:12} {ours} | {theirs} |", *(f"{ratio:6.3f}" for ratio in row), flush=True)
    for name, column in zip(("qubits", "longest chain", "time"), zip(*ratios)):
        print(f"{name}: geometric mean {statistics.geometric_mean(column):.3f}, worst {max(column):.3f}")
    print(f"embedded by both: {len(ratios)}; more often by smpprun: {only_ours}; by minorminer: {only_theirs}")
    return int(bool(only_theirs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of SPOT5 files")
    parser.add_argument("--instances", nargs="+", default=INSTANCES.split(), help="gNNN and gNNNc are cut from 1021")
    parser.add_argument("--targets", nargs="+", default=TARGETS.split(), help="a final d means dead qubits")
    parser.add_argument("--seeds", type=int, default=5, help="the most for one case")
    parser.add_argument("--timeout", type=float, default=15, help="minorminer's, in CPU-seconds")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        program = build(Path(folder, "peer"), "./plugins/dwave/internal/embed/peer")
        with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

            def ask(request: dict[str, Any]) -> Any:
                assert peer.stdin and peer.stdout
                print(json.dumps(request), file=peer.stdin, flush=True)
                return json.loads(peer.stdout.readline() or sys.exit("the Go side stopped"))

            return compare(ask, args)


if __name__ == "__main__":
    sys.exit(main())
