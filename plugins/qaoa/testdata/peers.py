"""Prints the distribution of the measured bits that a peer finds for each circuit.

Standard input is a JSON list of {"Peer", "Source", "Noise", "Readout"}.
"""

import json
import re
import sys

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector


def ideal(circuit):
    measured = [circuit.find_bit(i.qubits[0]).index for i in circuit.data if i.name == "measure"]
    into = [circuit.find_bit(i.clbits[0]).index for i in circuit.data if i.name == "measure"]
    assert measured == into == list(range(circuit.num_clbits))
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    # Work qubits come last, so the first states are those in which they are 0.
    return state.probabilities()[: 2 ** len(measured)]


def braket(source):
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program

    simulator = StateVectorSimulator()
    assert simulator.run(Program(source=source), shots=2).measuredQubits == list(range(source.count("= measure")))
    measured = source.count("= measure")
    exact = re.sub(r"(?m)^.*= measure.*\n", "", source) + "#pragma braket result state_vector\n"
    state = np.array(simulator.run(Program(source=exact), shots=0).resultTypes[0].value)
    # Braket's qubit 0 is the highest bit.
    return abs(state.reshape([2] * (len(state).bit_length() - 1)).T.ravel()[: 2**measured]) ** 2


def noisy(circuit, noise, readout):
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import depolarizing_error

    qubits = circuit.num_qubits
    with_errors = QuantumCircuit(*circuit.qregs)
    for instruction in circuit.remove_final_measurements(inplace=False).data:
        with_errors.append(instruction)
        if len(instruction.qubits) == 2:
            with_errors.append(depolarizing_error(noise, 2), instruction.qubits)
    with_errors.save_probabilities()
    result = AerSimulator(method="density_matrix", max_parallel_threads=1).run(with_errors).result()
    rates = result.data()["probabilities"].reshape([2] * qubits)
    for axis in range(qubits):
        rates = (1 - readout) * rates + readout * np.flip(rates, axis)
    return rates.ravel()


def answer(request):
    source = request["Source"]
    if request["Peer"] == "braket":
        return {"Probabilities": braket(source).tolist()}
    circuit = qasm3.loads(source) if source.startswith("OPENQASM 3") else qasm2.loads(source, strict=True)
    rates = noisy(circuit, request["Noise"], request["Readout"]) if request["Peer"] == "aer" else ideal(circuit)
    return {
        "Probabilities": rates.tolist(),
        "Size": [circuit.num_qubits, circuit.num_nonlocal_gates(), circuit.depth()],
    }


print(json.dumps([answer(request) for request in json.load(sys.stdin)]))
