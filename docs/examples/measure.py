"""Stands in for a run on hardware: measure.py CIRCUIT.qasm SEED prints the counts of 4000 shots."""

import json
import sys

from qiskit import qasm2
from qiskit.primitives import StatevectorSampler

circuit = qasm2.load(sys.argv[1], custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
result = StatevectorSampler(seed=int(sys.argv[2])).run([circuit], shots=4000).result()
json.dump(result[0].join_data().get_counts(), sys.stdout)
