"""Routes and samples circuits on a Qiskit backend, for smpprun's qaoa block.

It reads one JSON request from standard input, does the request's step, and writes one JSON reply. device.go has the
other side. A failure is a reply too, with its cause and what it means for a paid job.
"""

from __future__ import annotations

import base64
import contextlib
import functools
import importlib
import io
import json
import os
import re
import site
import sys
import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# REGISTER names the classical bits. Bit i measures qubit i.
REGISTER = "c"
# These classes run on this machine. The first two quietly drop their noise if Aer is missing.
NOISY_FAKES = {"FakeBackendV2", "GenericBackendV2"}
SIMULATORS = NOISY_FAKES | {"AerBackend", "BasicSimulator"}
OPTIMIZATION_LEVEL = 2
# These are the audit events by which Python speaks to another program.
NETWORK_EVENTS = {"socket.connect", "socket.sendto", "http.client.send"}


class Fault(Exception):
    """A failure in words for the user. Its fate is "refused", "failed", "lost", or empty if that is not settled."""

    def __init__(self, message: str, fate: str = "") -> None:
        super().__init__(message)
        self.fate = fate


def describe_error(error: Exception) -> str:
    """Names the line of the user's own code that an error came through, if there is one."""
    if isinstance(error, Fault):
        return str(error)
    place = ""
    for frame in traceback.extract_tb(error.__traceback__):
        name = own_name(frame.filename)
        if name:
            place = f"{name}:{frame.lineno}: "
    return f"{place}{type(error).__name__}: {error}"


@functools.cache
def installed_folders() -> set[Path]:
    folders = [sys.prefix, sys.base_prefix, site.getusersitepackages(), *site.getsitepackages()]
    installed = {Path(folder).resolve() for folder in folders}
    here = Path.cwd().resolve()
    # A study may itself lie below one of those folders, as below /usr.
    installed -= {here, *here.parents}
    return installed | {Path(os.__file__).resolve().parent}


def own_name(file: object) -> str:
    """Returns the name from the study's folder of a file that is not installed, and so may be edited, or nothing."""
    if not isinstance(file, str) or not os.path.isfile(file):
        return ""
    path = Path(os.path.abspath(file))
    if not installed_folders().isdisjoint(path.resolve().parents):
        return ""
    return (path.relative_to(Path.cwd()) if Path.cwd() in path.parents else path).as_posix()


class NetworkGuard:
    """Follows whether a backend that is said to run on this machine uses the network."""

    def __init__(self) -> None:
        self.used_network = False
        # Once this is set, it is raised in place of any use of the network.
        self.refusal: Fault | None = None
        sys.addaudithook(self.note)

    def note(self, event: str, _details: tuple[Any, ...]) -> None:
        if event in NETWORK_EVENTS:
            self.used_network = True
            if self.refusal:
                raise self.refusal


@contextlib.contextmanager
def fate_of_errors(fate: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise Fault(describe_error(error), fate) from None


def require(module: str) -> Any:
    """Imports a module, or says how to install what is missing."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        missing = (error.name or module).split(".")[0]
        remedy = f"install it with: {sys.executable} -m pip install {missing.replace('_', '-')}"
        if not missing.startswith("qiskit"):
            remedy = "install its package, or put its file beside the study"
        raise Fault(f"Python has no module {error.name or module}; {remedy}") from None


def is_a(backend: Any, names: set[str]) -> bool:
    """Goes by the names of classes, so that no package is imported only to ask."""
    return any(cls.__name__ in names for cls in type(backend).__mro__)


def open_ibm(name: str) -> Any:
    runtime = require("qiskit_ibm_runtime")
    try:
        service = runtime.QiskitRuntimeService()
    except Exception as error:
        if not is_a(error, {"AccountNotFoundError"}):
            raise Fault(f"the saved IBM account cannot be used: {describe_error(error)}") from None
        raise Fault(
            "no IBM account is saved: save one with QiskitRuntimeService.save_account(token=…, instance=…); "
            'to run offline instead, set device = "qiskit_ibm_runtime.fake_provider.FakeFez"'
        ) from None
    try:
        return service.backend(name)
    except Exception as error:
        if not is_a(error, {"QiskitBackendNotFoundError"}):
            raise
        offered = ", ".join(sorted(backend.name for backend in service.backends())) or "none"
        raise Fault(f"the IBM account has no device named {name}; it has {offered}") from None


def open_backend(request: Json) -> Any:
    name: str = request["device"]
    if "." not in name:
        return open_ibm(name)
    module, _, attribute = name.rpartition(".")
    make = getattr(require(module), attribute, None)
    if not callable(make):
        raise Fault(f"the module {module} has no class or function named {attribute}")
    backend = make()
    if not hasattr(backend, "target") or not hasattr(backend, "run"):
        raise Fault(f"{name}() gives a {type(backend).__name__}, which is no Qiskit backend")
    return backend


def open_emulator(request: Json) -> Any:
    """Opens a backend whose jobs nobody has approved, and keeps them from a machine that may charge for them.

    A known simulator may be made from a calibration that is fetched. Any other backend that has used the network
    may hold a connection open, on which a job would leave unseen.
    """
    guard = NetworkGuard()
    backend = open_backend(request)
    name = request["device"]
    if is_a(backend, {"IBMBackend"}):
        raise Fault(f"{name} gives one of IBM's devices, which is paid for; set hardware = true in the block")
    if is_a(backend, NOISY_FAKES):
        require("qiskit_aer")
    if request["vouched"]:
        return backend
    guard.refusal = Fault(
        f"{name} gives a {type(backend).__name__}, which does not seem to run on this machine; "
        "set hardware = true in the block if it is a device that is paid for, or hardware = false if it is a simulator"
    )
    if not is_a(backend, SIMULATORS) and (guard.used_network or hasattr(backend, "retrieve_job")):
        raise guard.refusal
    return backend


def chip(backend: Any) -> Json:
    most_shots = getattr(backend, "max_shots", None)
    return {"name": backend.name, "qubits": backend.num_qubits or 0, "most_shots": most_shots or 0}


def describe(request: Json) -> Json:
    require("qiskit")
    if not request["hardware"]:
        return chip(open_emulator(request))
    backend = open_backend(request)
    if is_a(backend, SIMULATORS):
        raise Fault(f"{request['device']} is a simulator, and must not be reported as hardware; remove hardware = true")
    if not is_a(backend, {"IBMBackend"}) and not hasattr(backend, "retrieve_job"):
        raise Fault(f"{backend.name} has no method retrieve_job, so a job that is interrupted could not be collected")
    return chip(backend)


def build(description: Json) -> Any:
    """Returns the circuit of a list of gates."""
    qiskit = require("qiskit")
    measured = description["measured"]
    qubits = qiskit.QuantumRegister(description["qubits"], "q")
    circuit = qiskit.QuantumCircuit(qubits, qiskit.ClassicalRegister(measured, REGISTER))
    for gate in description["gates"]:
        getattr(circuit, gate["kind"])(*gate["angles"], *gate["qubits"])
    circuit.measure(range(measured), range(measured))
    return circuit


def transpile(description: Json, backend: Any) -> Any:
    seed = description["seed"] % 2**31
    return require("qiskit").transpile(
        build(description), backend, optimization_level=OPTIMIZATION_LEVEL, seed_transpiler=seed
    )


def size(circuit: Any) -> Json:
    gates = [step for step in circuit.data if step.operation.name != "barrier"]
    return {"two_qubit_gates": sum(len(step.qubits) == 2 for step in gates), "depth": circuit.depth()}


def used_qubits(circuit: Any) -> set[int]:
    return {circuit.find_bit(qubit).index for step in circuit.data for qubit in step.qubits}


def forget_unused_gates(backend: Any, qubits: set[int]) -> None:
    """Spares a fake backend from modelling the noise of gates that no circuit has, which changes no shot.

    On a chip of 156 qubits that is nearly all of a small run's time and memory.
    """
    calibration = getattr(backend, "_props_dict", None)
    if is_a(backend, {"FakeBackendV2"}) and isinstance(calibration, dict) and "gates" in calibration:
        gates = [gate for gate in calibration["gates"] if qubits.issuperset(gate["qubits"])]
        backend._props_dict = {**calibration, "gates": gates}


def sample(request: Json) -> Json:
    """Runs the circuits on a backend of this machine."""
    backend = open_emulator(request)
    circuits = [transpile(description, backend) for description in request["circuits"]]
    used = [used_qubits(circuit) for circuit in circuits]
    widest = max(map(len, used))
    if widest > request["max_qubits"]:
        raise Fault(f"routing spreads a circuit over {widest} qubits, more than max_qubits; raise that")
    forget_unused_gates(backend, set().union(*used))
    counts = []
    for description, circuit in zip(request["circuits"], circuits):
        options = {"shots": request["shots"]}
        if is_a(backend, SIMULATORS) or hasattr(backend.options, "seed_simulator"):
            options["seed_simulator"] = description["seed"]
        counts.append(dict(backend.run(circuit, **options).result().get_counts()))
    return {"sizes": [size(circuit) for circuit in circuits], "counts": counts}


def route(request: Json) -> Json:
    """Fits the circuits to a remote device, which costs nothing."""
    backend = open_backend(request)
    circuits = [transpile(description, backend) for description in request["circuits"]]
    program = io.BytesIO()
    require("qiskit.qpy").dump(circuits, program)
    return {"sizes": [size(circuit) for circuit in circuits], "program": base64.b64encode(program.getvalue()).decode()}


def never_repeat_posts() -> None:
    """Stops IBM's client from posting a job again after a 5xx reply, behind which the first may have been accepted."""
    retry = getattr(sys.modules.get("qiskit_ibm_runtime.api.session"), "PostForcelistRetry", None)
    if retry is not None:
        retry.is_retry = retry.__base__.is_retry


def submit(request: Json) -> Json:
    """Sends the routed circuits as one job, which is paid for."""
    with fate_of_errors("refused"):
        backend = open_backend(request)
        circuits = require("qiskit.qpy").load(io.BytesIO(base64.b64decode(request["program"])))
        runner = backend
        if is_a(backend, {"IBMBackend"}):
            runner = require("qiskit_ibm_runtime").SamplerV2(mode=backend)
            runner.options.environment.job_tags = [request["label"]]
            never_repeat_posts()
    return {"id": runner.run(circuits, shots=request["shots"]).job_id()}


def find(request: Json) -> Json:
    """Looks for the job with a label three times, in case it is still on its way in."""
    backend = open_backend(request)
    if not is_a(backend, {"IBMBackend"}):
        raise Fault(f"{backend.name} cannot be searched for a label")
    for pause in (0, 1, 3):
        time.sleep(pause)
        for job in backend.service.jobs(job_tags=[request["label"]]):
            if request["label"] in job.tags:
                return {"id": job.job_id()}
    return {"id": ""}


def wait(job: Any) -> str:
    """Returns a job's final status. A queue can take hours, so passing faults of the network are ridden out."""
    pause = 0.1
    faults = 0
    while True:
        try:
            status = job.status()
            faults = 0
        except Exception:
            faults += 1
            if faults == 10:
                raise
        else:
            name = str(getattr(status, "name", status))
            if name in ("DONE", "ERROR", "CANCELLED"):
                return name
        time.sleep(pause)
        pause = min(2 * pause, 30)


def never_ran(job: Any) -> bool:
    """IBM bills the time for which a job held the device, even if the job then failed or was cancelled."""
    with contextlib.suppress(Exception):
        return not job.metrics()["timestamps"].get("running")
    return False


def collect(request: Json) -> Json:
    backend = open_backend(request)
    ibm = is_a(backend, {"IBMBackend"})
    try:
        job = backend.service.job(request["id"]) if ibm else backend.retrieve_job(request["id"])
    except Exception as error:
        gone = is_a(error, {"RuntimeJobNotFound"}) or not ibm
        raise Fault(describe_error(error), "lost" if gone else "") from None
    status = wait(job)
    if status != "DONE":
        reason = f"it ended as {status}"
        with contextlib.suppress(Exception):
            reason += f" ({job.error_message() or 'no reason is given'})"
        if never_ran(job):
            raise Fault(f"{reason} before it ran", "failed")
        raise Fault(f"{reason}, and may have been billed", "lost")
    result = job.result()
    with fate_of_errors("lost"):
        if ibm:
            counts = [part.data[REGISTER].get_counts() for part in result]
        else:
            counts = [dict(result.get_counts(i)) for i in range(len(result.results))]
    seconds = 0.0
    # The shots matter more than the bill, which may not be ready.
    with contextlib.suppress(Exception):
        seconds = float(job.usage())
    return {"counts": counts, "seconds": seconds}


def without_secrets(text: str) -> str:
    """Blanks the tokens of saved accounts and of the environment, and any that a header or an address carries."""
    secrets = [value for name, value in os.environ.items() if re.search("TOKEN|KEY|SECRET|PASSWORD", name.upper())]
    with contextlib.suppress(Exception):
        accounts = sys.modules["qiskit_ibm_runtime"].QiskitRuntimeService.saved_accounts()
        secrets += [account.get("token") or "" for account in accounts.values()]
    for secret in sorted(secrets, key=len, reverse=True):
        if len(secret) >= 8:
            text = text.replace(secret, "[token]")
    text = re.sub(r"(?i)(bearer |apikey[= ]|token=)[\w.~+/%-]{8,}", r"\1[token]", text)
    return re.sub(r"://[^/\s@]+@", "://[token]@", text)


def main() -> None:
    request = json.load(sys.stdin)
    # Whatever a library prints must not mix with the reply. A remote service's client may even log its token.
    channel = os.fdopen(os.dup(1), "w")
    if request["hardware"]:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    os.dup2(2, 1)
    steps = {"describe": describe, "sample": sample, "route": route, "submit": submit, "find": find, "collect": collect}
    try:
        reply = steps[request["step"]](request)
    except Exception as error:
        cause = " ".join(without_secrets(describe_error(error)).split())
        reply = {"error": cause[:1000] or "no cause is given", "fate": error.fate if isinstance(error, Fault) else ""}
    # Counts may be NumPy's integers.
    json.dump(reply, channel, default=int)
    channel.close()


if __name__ == "__main__":
    main()
