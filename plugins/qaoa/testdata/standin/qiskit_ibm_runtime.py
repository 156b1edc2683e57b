"""Stands in for IBM's client, with no network. Its service is the folder $STANDIN.

Without the folder there is no account. Each job is a file in it.
The file `state` holds the status of every job, or one of the faults named below.
"""

import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

from qiskit import circuit, primitives, providers, transpiler

FOLDER = Path(os.environ["STANDIN"])
TOKEN = "STANDIN-5f2c9a7e41d8"


def state():
    return (FOLDER / "state").read_text()


class RuntimeJobNotFound(Exception):
    pass


class IBMBackend(providers.BackendV2):
    """Is a line of eight perfect qubits."""

    max_circuits = None

    def __init__(self, service, name):
        super().__init__(name=name)
        self.service = service
        line = transpiler.CouplingMap.from_line(8)
        self._target = transpiler.Target.from_configuration(["rz", "sx", "x", "cz", "measure"], coupling_map=line)

    @property
    def target(self):
        return self._target

    @classmethod
    def _default_options(cls):
        return providers.Options()

    def run(self, *_):
        raise NotImplementedError("IBM's devices take jobs through a sampler")


class Job:
    def __init__(self, path):
        self.path = path
        self.record = json.loads(path.read_text())
        self.tags = self.record["tags"]

    def job_id(self):
        return self.path.stem

    def status(self):
        (FOLDER / "polled").touch()
        return "DONE" if state() == "lose the reply" else state()

    def error_message(self):
        return f"the fridge of {TOKEN} warmed up"

    def metrics(self):
        return {"timestamps": {"running": "2025-01-01T00:00:00Z"}}

    def usage(self):
        return 3

    def result(self):
        return [
            SimpleNamespace(data={"c": primitives.BitArray.from_counts(c, bits)}) for c, bits in self.record["shots"]
        ]


class AccountNotFoundError(Exception):
    pass


class QiskitRuntimeService:
    def __init__(self):
        if not FOLDER.exists():
            raise AccountNotFoundError("Unable to find account.")

    @staticmethod
    def saved_accounts():
        return {"default": {"token": TOKEN}}

    def backend(self, name):
        print(f"logged in with {TOKEN}", file=sys.stderr)
        return IBMBackend(self, name)

    def job(self, job_id):
        if state() == "forget":
            raise RuntimeJobNotFound(f"Job not found: {job_id}")
        return Job(FOLDER / f"{job_id}.json")

    def jobs(self, job_tags):
        return [job for job in map(Job, FOLDER.glob("*.json")) if job.tags == job_tags]


class SamplerV2:
    def __init__(self, mode):
        self.backend = mode
        self.options = SimpleNamespace(environment=SimpleNamespace(job_tags=[]))

    def run(self, circuits, shots):
        for routed in circuits:
            assert isinstance(routed, circuit.QuantumCircuit)
            for step in routed.data:
                qubits = tuple(routed.find_bit(qubit).index for qubit in step.qubits)
                assert self.backend.target.instruction_supported(step.operation.name, qubits)
        results = primitives.StatevectorSampler(seed=1).run(circuits, shots=shots).result()
        path = FOLDER / f"job-{len(list(FOLDER.glob('*.json'))) + 1}.json"
        counts = [(part.data.c.get_counts(), part.data.c.num_bits) for part in results]
        path.write_text(json.dumps({"tags": self.options.environment.job_tags, "shots": counts}))
        if state() == "lose the reply":
            raise ConnectionError(f"reset by peer, with the token {TOKEN}")
        return Job(path)
