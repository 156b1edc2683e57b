"""Runs Ocean on a request from ocean_test.go, against the loopback server in the environment."""

import base64
import io
import json
import os
import sys
from urllib.parse import urlsplit

import dimod
import minorminer
from dwave.cloud import Client, api
from dwave.cloud.coders import encode_problem_as_qp
from dwave.cloud.config import load_config, validate_config_v1
from dwave.cloud.regions import resolve_endpoints
from dwave.embedding import chain_breaks
from dwave.system import DWaveSampler, FixedEmbeddingComposite, LeapHybridSampler


def model(qubo, labels=None):
    labels = labels or range(len(qubo["Linear"]))
    bqm = dimod.BQM("BINARY")
    bqm.add_linear_from(zip(labels, qubo["Linear"], strict=True))
    bqm.add_quadratic_from((labels[t["I"]], labels[t["J"]], t["Bias"]) for t in qubo["Quadratic"] or [])
    bqm.offset = qubo["Offset"]
    return bqm


def rows(sampleset):
    """Returns each read as a string of its variables in order."""
    return [
        "".join(str(int(row.sample[v] > 0)) for v in range(len(row.sample)))
        for row in sampleset.data(sorted_by=None)
        for _ in range(row.num_occurrences)
    ]


def tie_gives_zero(samples, chains):
    """Is Ocean's majority vote on the complement of binary samples, where a tie goes the other way."""
    bits, labels = dimod.as_samples(samples)
    votes, kept = chain_breaks.majority_vote((1 - bits, labels), chains)
    return 1 - votes, kept


def anneal(case):
    bqm = model(case["QUBO"])
    embedding = {int(v): chain for v, chain in json.loads(case["File"]).items()}
    by_energy = chain_breaks.MinimizeEnergy(bqm, embedding)
    by_energy.__name__ = "MinimizeEnergy"  # The composite asks every method for its name.
    methods = {
        "majority": None,
        "zero": tie_gives_zero,
        "energy": by_energy,
        "discard": chain_breaks.discard,
    }
    parameters = {"num_reads": case["Reads"], **case["Parameters"]}
    with DWaveSampler(solver=case["Solver"]) as sampler:
        samples = FixedEmbeddingComposite(sampler, embedding).sample(
            bqm,
            chain_strength=case["Strength"] or None,
            chain_break_method=methods[case["ChainBreak"]],
            return_embedding=True,
            **parameters,
        )
        samples.resolve()
        microseconds = sampler.solver.estimate_qpu_access_time(len(case["Qubits"]), **parameters)
        physical = model(case["Physical"], case["Qubits"])
        qp = encode_problem_as_qp(
            sampler.solver, dict(physical.linear), dict(physical.quadratic), physical.offset, undirected_biases=True
        )
    return {
        "ID": samples.info["problem_id"],
        "Rows": rows(samples),
        "Breaks": float(samples.record.chain_break_fraction @ samples.record.num_occurrences) / case["Reads"],
        "Strength": samples.info["embedding_context"]["chain_strength"],
        "QP": qp,
        "Microseconds": microseconds,
    }


def embed_and_validate(case, schedules):
    """Returns minorminer's embedding as a user would save it, and which schedules Ocean accepts."""
    accepted = []
    with DWaveSampler(solver=case["Solver"]) as sampler:
        embedding = minorminer.find_embedding(list(model(case["QUBO"]).quadratic), sampler.edgelist, random_seed=1)
        for schedule in schedules:
            try:
                sampler.validate_anneal_schedule(schedule)
                accepted.append(True)
            except ValueError:
                accepted.append(False)
    return {"Embedding": json.dumps(embedding), "Schedules": accepted}


def hybrid(request):
    bqm = model(request["QUBO"])
    with LeapHybridSampler() as sampler:
        samples = sampler.sample(bqm)
        samples.resolve()
        limits = [sampler.min_time_limit(dimod.BQM(n, "BINARY")) for n in request["Sizes"]]
        name = sampler.solver.name
    return {
        "ID": samples.info["problem_id"],
        "Solver": name,
        "Rows": rows(samples),
        "Limits": limits,
        "Loads": dimod.BQM.from_file(io.BytesIO(base64.b64decode(request["File"]))) == bqm,
    }


def samplesets():
    for vartype in ["BINARY", "SPIN"]:
        for pack in [True, False]:
            bqm = dimod.BQM({(11 * v + 3) % 70: 1 for v in range(70)}, {}, 0, vartype)
            drawn = dimod.RandomSampler().sample(bqm, num_reads=3, seed=1)
            samples = dimod.SampleSet.from_samples_bqm(list(drawn.samples()), bqm, sort_labels=False)
            answer = {"format": "bq", "data": samples.to_serializable(pack_samples=pack)}
            yield {"Answer": answer, "Rows": rows(samples)}


def find(label):
    with Client.from_config() as client, api.Problems.from_config(client.config) as problems:
        return [status.id for status in problems.list_problems(label=label)]


def configs(cases):
    """Reads configurations only, so it comes last: the environment is no longer the server's."""
    for case in cases:
        for name in [name for name in os.environ if name.startswith(("DWAVE_", "XDG_"))]:
            del os.environ[name]
        os.environ.update(case)
        config = load_config()
        config["metadata"] = config.get("metadata_api_endpoint")
        config["leapendpoint"] = config.get("leap_api_endpoint")
        yield config


def main():
    for name in ["DWAVE_API_ENDPOINT", "DWAVE_METADATA_API_ENDPOINT"]:
        assert urlsplit(os.environ[name]).hostname in ("127.0.0.1", "::1")
    request = json.load(sys.stdin)
    reply = {
        "Anneals": [anneal(case) for case in request["Anneals"]],
        "Hybrid": hybrid(request["Hybrid"]),
        "SampleSets": list(samplesets()),
        "Found": find(request["Label"]),
        **embed_and_validate(request["Anneals"][0], request["Schedules"]),
        "Identities": [api.models.SolverIdentity.from_id(text).dict() for text in request["Identities"]],
        "Endpoint": resolve_endpoints(validate_config_v1({"leap_api_endpoint": request["LeapEndpoint"]})).endpoint,
        "Configs": list(configs(request["Configs"])),
    }
    json.dump(reply, sys.stdout)


main()
