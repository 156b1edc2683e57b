"""Holds the adapter's steps for hardware to IBM's real client, which runs in its local mode on a fake backend."""

import runpy
import sys
from types import SimpleNamespace

from qiskit_ibm_runtime import SamplerV2, accounts, exceptions
from qiskit_ibm_runtime.api.session import STATUS_FORCELIST, PostForcelistRetry
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

adapter = runpy.run_path(sys.argv[1])
jobs = {}
run = SamplerV2.run


class IBMBackend(FakeManilaV2):
    """Has the name by which the adapter knows IBM's devices."""

    service = SimpleNamespace(job=jobs.__getitem__)


def run_and_keep(sampler, circuits, shots):
    assert sampler.options.environment.job_tags == ["label"]
    job = run(sampler, circuits, shots=shots)
    jobs[job.job_id()] = job
    return job


SamplerV2.run = run_and_keep
retry = PostForcelistRetry(total=5, status_forcelist=STATUS_FORCELIST)
assert retry.is_retry("POST", 504)

flip = {"qubits": 3, "measured": 2, "seed": 1, "gates": [{"kind": "x", "angles": [], "qubits": [0]}]}
request = {"device": "__main__.IBMBackend", "hardware": True, "circuits": [flip], "shots": 50, "label": "label"}
request |= adapter["route"](request)
request |= adapter["submit"](request)
(counts,) = adapter["collect"](request)["counts"]
assert sum(counts.values()) == 50 and counts["01"] > 25, counts
assert not retry.is_retry("POST", 504) and retry.is_retry("GET", 504)

# Leaving the unused gates out of a fake backend's noise changes no shot.
request = {"device": "__main__.FakeManilaV2", "hardware": False, "vouched": False, "shots": 2000, "max_qubits": 5}
flip["gates"] += [{"kind": "cx", "angles": [], "qubits": [0, 1]}] * 3
whole = FakeManilaV2()
expected = whole.run(adapter["transpile"](flip, whole), shots=2000, seed_simulator=1).result().get_counts()
assert adapter["sample"]({**request, "circuits": [flip]})["counts"] == [expected]

# The adapter knows these errors by their names.
assert accounts.exceptions.AccountNotFoundError and exceptions.RuntimeJobNotFound
