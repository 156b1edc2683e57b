"""What the benchmarks share: building smpprun's side, timing a process, and the known optima."""

from __future__ import annotations

import csv
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Finished:
    """A process's standard output, its CPU time and its peak memory."""

    output: bytes
    seconds: float
    megabytes: float


def build(program: Path, package: str = ".") -> Path:
    subprocess.run(["go", "build", "-o", program, package], cwd=ROOT, check=True)
    return program


def one_thread(**variables: str) -> dict[str, str]:
    """Returns the environment that holds a Go program to one thread."""
    return {**os.environ, "GOMAXPROCS": "1", **variables}


def time_process(*command: object, **variables: str) -> Finished:
    """Runs a Go program on one thread, and ends the benchmark if it fails."""
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=one_thread(**variables)) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(words)} failed")
    megabyte = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return Finished(output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / megabyte)


def spot5_optima() -> dict[str, int]:
    with open(ROOT / "testdata/reference/instances.csv", encoding="utf-8") as table:
        return {row["instance"]: int(row["optimum"]) for row in csv.DictReader(table)}
