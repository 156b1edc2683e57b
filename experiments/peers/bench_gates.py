"""Measures noisy QAOA beside Aer, matrix product states beside quimb and Aer, and the feasible mixer's training."""

from __future__ import annotations

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import argparse
import math
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from bench_qaoa import header, row
from qaoa_driver import Smpprun
from qaoa_simulators import Qubo

RAMP = {"optimizer": "none", "start": "ramp", "layers": 3}
SHOTS = 2000
NOISE = 0.005
BOND = 32
# With shot branching, Aer's shots share a state until their first error, as ours do.
AER_WAYS = [
    {"fusion_enable": fusion, "shot_branching_enable": branching}
    for fusion in (True, False)
    for branching in (True, False)
]

Gate = tuple[str, list[float], list[int]]  # Qiskit's name, the angles and the qubits


def gates(qubo: Qubo, depth: dict[str, Any], chain: list[int]) -> Iterator[Gate]:
    """Yields the circuit of one of smpprun's runs, with the variables in the order of the chain."""
    site = {variable: place for place, variable in enumerate(chain)}
    terms = sorted((sorted((site[i], site[j])), bias) for i, j, bias in qubo.terms)
    for qubit in range(qubo.qubits):
        yield "h", [], [qubit]
    for gamma, beta in zip(depth["Gammas"], depth["Betas"]):
        for variable, bias in enumerate(qubo.linear):
            yield "p", [-gamma * bias], [site[variable]]
        for pair, bias in terms:
            yield "cp", [-gamma * bias], pair
        for qubit in range(qubo.qubits):
            yield "rx", [2 * beta], [qubit]


def run_aer(circuit_gates: list[Gate], qubits: int, shots: int, **options: Any) -> tuple[float, Any]:
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    circuit = QuantumCircuit(qubits)
    for name, angles, targets in circuit_gates:
        getattr(circuit, name)(*angles, *targets)
    circuit.measure_all()
    simulator = AerSimulator(max_parallel_threads=1, **options)
    start = time.process_time()
    result = simulator.run(circuit, shots=shots).result()
    assert result.success, result.status
    return time.process_time() - start, result.results[0].metadata


def noise(ours: Smpprun, _: Path) -> None:
    from qiskit_aer.noise import NoiseModel, depolarizing_error

    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(NOISE, 2), "cp")
    header(f"Seconds for {SHOTS} noisy shots", "Qubits", "Gates", "smpprun", "Aer", "Aer's shots", "Lead")
    # Aer's time is about in proportion to its shots, and all of them would take it half an hour.
    for qubits, shots in ((12, SHOTS), (16, 200), (20, 20)):
        qubo = Qubo(ours(qubits=qubits)["QUBO"])
        reply = ours(qubits=qubits, settings={**RAMP, "noise": NOISE, "shots": SHOTS})
        circuit = list(gates(qubo, reply["Depths"][0], list(range(qubits))))
        seconds = [
            run_aer(circuit, qubits, shots, method="statevector", noise_model=model, **way)[0] for way in AER_WAYS
        ]
        theirs, mine = min(seconds) * SHOTS / shots, reply["Seconds"]
        row(qubits, 3 * len(qubo.terms), f"{mine:.3f}", f"{theirs:.1f}", shots, f"{theirs / mine:.0f}×")


def aer_chain(circuit: list[Gate], qubits: int) -> tuple[float, float]:
    """Returns Aer's seconds, and its fidelity from a second run with its log on."""
    options = {"method": "matrix_product_state", "matrix_product_state_max_bond_dimension": BOND}
    seconds, _ = run_aer(circuit, qubits, 1, **options)
    _, metadata = run_aer(circuit, qubits, 1, mps_log_data=True, **options)
    discarded = re.findall(r"discarded_value=([0-9.e+-]+)", metadata["MPS_log_data"])
    return seconds, math.prod(1 - float(weight) for weight in discarded)


def quimb_chain(circuit: list[Gate], qubits: int, way: str) -> tuple[float, float]:
    from quimb.tensor import CircuitMPS

    names = {"h": "H", "p": "U1", "cp": "CU1", "rx": "RX"}
    start = time.process_time()
    state = CircuitMPS(qubits, max_bond=BOND, gate_contract=way)
    for name, angles, targets in circuit:
        if len(targets) == 1:
            state.apply_gate(names[name], *angles, *targets, contract=True)
        else:
            state.apply_gate(names[name], *angles, *targets)
    return time.process_time() - start, float(state.fidelity_estimate())


def mps(ours: Smpprun, data: Path) -> None:
    title = f"Seconds (and each one's own estimate of its fidelity) for three layers at bond {BOND}"
    header(title, "Lean instance", "Qubits", "smpprun", "quimb, swaps", "quimb, operators", "Aer", "Lead")
    for name in ("404", "503"):
        model = {"file": str(data / f"{name}.spot"), "lean": True}
        described = ours(**model)
        qubo = Qubo(described["QUBO"])
        reply = ours(**model, settings={**RAMP, "simulator": "mps", "bond": BOND, "shots": 1})
        circuit = list(gates(qubo, reply["Depths"][0], described["Chain"]))
        results = [(reply["Seconds"], reply["Depths"][0]["Fidelity"])]
        for way in ("auto-mps", "nonlocal"):
            quimb_chain(circuit[: 2 * qubo.qubits + 40], qubo.qubits, way)  # This compiles its kernels.
            results.append(quimb_chain(circuit, qubo.qubits, way))
        # Aer never clears its log, so in one process a circuit would be charged with what earlier ones discarded.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            results.append(fresh.submit(aer_chain, circuit, qubo.qubits).result())
        lead = min(seconds for seconds, _ in results[1:]) / reply["Seconds"]
        row(name, qubo.qubits, *(f"{seconds:.2f} ({fidelity:.4f})" for seconds, fidelity in results), f"{lead:.1f}×")


def feasible(ours: Smpprun, data: Path) -> None:
    header("The tuned feasible mixer at ten layers on lean 54", "Initial", "Seconds", "Evaluations", "Expected AR")
    for initial in ("empty", "uniform"):
        settings = {"preset": "tuned", "mixer": "feasible", "initial": initial}
        reply = ours(file=str(data / "54.spot"), lean=True, settings=settings)
        row(initial, f"{reply['Seconds']:.2f}", reply["Depths"][0]["Evaluations"], f"{reply['Depths'][0]['AR']:.3f}")


def main() -> None:
    parts = {"noise": noise, "mps": mps, "feasible": feasible}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--data", type=Path, required=True, help="the SPOT5 folder")
    options = parser.parse_args()
    ours = Smpprun(build=True)
    for name in [options.only] if options.only else parts:
        parts[name](ours, options.data)


if __name__ == "__main__":
    main()
