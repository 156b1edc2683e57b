"""Runs a dimod sampler as an external solver: adapter.py MODULE.NAME [--check].

NAME is a sampler's class, a function that returns a sampler, or a sampler.
With --check it is only imported.
"""

from __future__ import annotations

import difflib
import importlib
import inspect
import json
import os
import random
import sys
import time
from collections.abc import Iterable
from typing import Any

PROTOCOL = 1


def suggestion(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), n=1)
    return f"; did you mean {close[0]}?" if close else ""


def find(dotted: str) -> Any:
    module_name, _, name = dotted.rpartition(".")
    try:
        module = importlib.import_module(module_name)
        importlib.import_module("dimod")
    except ModuleNotFoundError as error:
        sys.exit(str(error))
    if not hasattr(module, name):
        sys.exit(f"{module_name} has no {name}{suggestion(name, dir(module))}")
    return getattr(module, name)


def arguments(sampler: Any, options: dict[str, Any], seed: int) -> dict[str, Any]:
    """Refuses unknown options, which most samplers would ignore."""
    signature = list(inspect.signature(sampler.sample).parameters.values())[1:]
    known = {p.name for p in signature if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    known.update(getattr(sampler, "parameters", None) or ())
    for name in options:
        if name not in known:
            hint = suggestion(name, known) or f"; it has: {', '.join(sorted(known)) or 'none'}"
            sys.exit(f"{type(sampler).__name__} has no option {name}{hint}")
    return {**options, "seed": seed} if "seed" in known else options


def solve(source: Any, request: dict[str, Any]) -> dict[str, Any]:
    import dimod
    import numpy as np

    if request["protocol"] != PROTOCOL:
        sys.exit(f"this adapter speaks protocol {PROTOCOL}, not {request['protocol']}")
    # For samplers that take no seed.
    random.seed(request["seed"])
    np.random.seed(request["seed"])

    qubo = request["qubo"]
    terms = np.array(qubo.pop("quadratic"), dtype=float).reshape(-1, 3)
    quadratic = (terms[:, 0].astype(int), terms[:, 1].astype(int), terms[:, 2])
    linear = np.array(qubo["linear"], dtype=float)
    bqm = dimod.BinaryQuadraticModel.from_numpy_vectors(linear, quadratic, float(qubo["offset"]), "BINARY")

    sampler = source() if inspect.isclass(source) or not hasattr(source, "sample") else source
    given = arguments(sampler, request["options"], request["seed"])
    start = time.perf_counter()
    result = sampler.sample(bqm, **given)
    result.resolve()  # A sampler may return before its samples are there.
    seconds = time.perf_counter() - start
    if set(result.variables) != set(bqm.variables):
        sys.exit(f"the sampler's {len(result.variables)} variables are not the QUBO's {len(linear)}")
    values = result.record.sample[:, [result.variables.index(i) for i in range(len(linear))]]
    if not np.isin(values, list(result.vartype.value)).all():
        sys.exit(f"the sampler's values are not all {result.vartype.name}")
    digits = (values > 0).astype(np.uint8) + ord("0")
    return {
        "protocol": PROTOCOL,
        "samples": [row.tobytes().decode() for row in digits],
        "counts": result.record.num_occurrences.astype(int).tolist(),
        "seconds": seconds,
    }


def main() -> None:
    # Whatever the sampler prints, from Python or from C, must stay out of the answer.
    with os.fdopen(os.dup(1), "w") as answer:
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        source = find(sys.argv[1])
        if "--check" not in sys.argv:
            json.dump(solve(source, json.load(sys.stdin.buffer)), answer)


if __name__ == "__main__":
    main()
