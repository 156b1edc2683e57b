"""Talks to plugins/qaoa/internal/peerbench, which is smpprun's side of bench_qaoa.py."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import harness


class Smpprun:
    def __init__(self, build: bool) -> None:
        program = Path(sys.prefix, "bin", "peerbench")
        if build:
            harness.build(program, "./plugins/qaoa/internal/peerbench")
        self.process = subprocess.Popen(
            [program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=harness.one_thread()
        )

    def send(self, message: object) -> Any:
        assert self.process.stdin and self.process.stdout
        print(json.dumps(message), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline() or sys.exit("the Go side stopped"))

    def __call__(self, **request: Any) -> Any:
        return self.send(request)


def evaluations(reply: Any) -> int:
    return sum(depth["Evaluations"] for depth in reply["Depths"])
