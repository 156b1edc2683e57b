"""Solves the benchmark's cases and the crowded mission, and judges each plan by rules.py.

Run it as: plans.py SMPPRUN DATA, where DATA holds aeossp/, orbits/ and targets/.
"""

from __future__ import annotations

import csv
import itertools
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from rules import Mission, Satellite, Target, judge, parse_time, read_actions, read_case
from sgp4.api import WGS72, Satrec

CROWDED = Path(__file__).resolve().parents[1] / "experiments" / "crowded.hcl"

# The optima without the battery, as CP-SAT proved them. On the test cases it does not bind.
OPTIMA = {
    "test_hard/case_0001": 6178.5,
    "test_hard/case_0002": 5942.5,
    "test_hard/case_0003": 5629,
    "test_hard/case_0004": 5625,
    "test_hard/case_0005": 5771.5,
    "test/case_0001": 3811.5,
    "test/case_0002": 3874,
    "test/case_0003": 3700.5,
    "test/case_0004": 3864.5,
    "test/case_0005": 4315.5,
}


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def check_fixtures(data: Path) -> str:
    """Shows that the rules give the benchmark's own verdicts, so that they can fail a plan."""
    folders = sorted((data / "aeossp" / "fixtures").iterdir())
    require(len(folders) == 8, f"there are {len(folders)} fixtures, not 8")
    for folder in folders:
        mission = read_case(folder)
        _, faults = judge(mission, read_actions(mission, (folder / "solution.json").read_text()))
        valid = json.loads((folder / "expected.json").read_text())["valid"]
        require(valid == (not faults), f"{folder.name}: the rules find {faults}")
    return "The rules give the verdicts of the 8 fixtures."


def solve(command: list[str], mission: Mission) -> tuple[float, float]:
    """Returns the value of a plan that keeps the rules, and the bound that came with it."""
    done = subprocess.run([*command, "--format", "aeossp"], capture_output=True, text=True)
    require(done.returncode == 0, done.stderr)
    plan = read_actions(mission, done.stdout)
    value, faults = judge(mission, plan)
    require(not faults, f"{command}: " + "\n".join(faults))
    require(len({o.target for o in plan}) == len(plan), f"{command}: a target is observed twice")
    claimed, bound = map(float, re.findall(r"^(?:Value|Bound) +([\d.]+)", done.stderr, re.MULTILINE))
    require(value == claimed <= bound, f"{command}: the plan is worth {value}, but smpprun says\n{done.stderr}")
    return value, bound


def check_case(smpprun: str, data: Path, name: str) -> str:
    folder = data / "aeossp" / name
    value, bound = solve([smpprun, "solve", str(folder)], read_case(folder))
    line = f"{name}: a valid plan of {value:g}, with the bound {bound:g}."
    least = OPTIMA[name] * (0.995 if name.startswith("test_hard") else 1)
    require(least <= value and bound <= OPTIMA[name], f"{line} Both should be from {least:g} to {OPTIMA[name]:g}.")
    return line


def check_crowded(smpprun: str, data: Path) -> str:
    mission = Mission(parse_time("2020-01-01T00:00:00Z"), length=86400, step=30, satellites={}, targets={})
    lines = (data / "orbits" / "eddy4.tle").read_text().splitlines()
    for name, first, second in zip(lines[0::3], lines[1::3], lines[2::3]):
        orbit = Satrec.twoline2rv(first, second, WGS72)
        mission.satellites[name.strip()] = Satellite(orbit, max_off_nadir=55, rate=1, settling=15)
    with open(data / "targets" / "worldcities.csv", encoding="utf-8") as table:
        for row in itertools.islice(csv.DictReader(table), 10000):
            mission.targets[row["id"]] = Target(float(row["lat"]), float(row["lng"]), weight=1, duration=30)
    with tempfile.TemporaryDirectory() as cache:
        value, bound = solve([smpprun, "solve", str(CROWDED), "--var", f"data={data}", "--cache-dir", cache], mission)
    line = f"The crowded mission: a valid plan of {value:g}, with the bound {bound:g}."
    require(value >= 1871 and bound <= 1935, f"{line} Both should be from 1871 to 1935.")
    return line


def main() -> None:
    require(len(sys.argv) == 3, str(__doc__))
    smpprun, data = sys.argv[1], Path(sys.argv[2]).resolve()
    checks = [partial(check_fixtures, data), partial(check_crowded, smpprun, data)]
    checks += [partial(check_case, smpprun, data, name) for name in OPTIMA]
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(lambda check: check(), checks):
            print(line, flush=True)


if __name__ == "__main__":
    main()
