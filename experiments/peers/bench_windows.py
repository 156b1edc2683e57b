"""Times the search for windows: smpprun against tatc, for ten satellites and 1,000 targets over a day.

Both run on one thread and are measured in CPU time, at their best of several tries. smpprun is timed as a
whole process, from its files to windows.csv. tatc is timed on its one vectorised call, after a first call
that compiles its kernels. That call takes a cone around the nadir and not an elevation, so each satellite
gets the cone that matches 45° at its mean altitude, and the two counts differ a little.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import tempfile
import time
from datetime import datetime, timedelta, timezone
from pathlib import Path

from harness import build, time_process

START = datetime(2026, 4, 28, tzinfo=timezone.utc)
ELEVATION = 45
TRIES = 3

STUDY = """
dataset "reference" {{
  mission "windows" {{
    start    = "{start}"
    length   = "24h"
    targets  = {targets}
    duration = 20
    satellites {{
      elements      = {elements}
      min_elevation = {elevation}
      slew_rate     = 1
    }}
  }}
}}
exact {{}}
"""


def time_smpprun(data: Path, work: Path) -> tuple[float, int]:
    """Returns the CPU seconds and the number of windows."""
    binary = build(work / "smpprun")
    study = work / "study.hcl"
    targets = json.dumps(str(data / "targets.csv"))
    elements = json.dumps(str(data / "satellites.tle"))
    study.write_text(STUDY.format(start=START.isoformat(), targets=targets, elements=elements, elevation=ELEVATION))
    command = [binary, "export", study, "--format", "windows", "--out", work]
    seconds = [time_process(*command).seconds for _ in range(TRIES)]
    rows = (work / "reference/windows/windows.csv").read_text().splitlines()
    return min(seconds), len(rows) - 1


def time_tatc(data: Path) -> tuple[float, int]:
    """Returns the CPU seconds and the number of windows. tatc brings its own ephemeris, and downloads nothing."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = "1"
    from shapely.geometry import Point
    from tatc.analysis import collect_observations
    from tatc.schemas import GeneralPerturbationsOrbit, Instrument, Satellite
    from tatc.utils import compute_field_of_regard

    with open(data / "targets.csv", encoding="utf-8") as table:
        points = [Point(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(table)]
    lines = (data / "satellites.tle").read_text().splitlines()
    seconds = []
    for _ in range(1 + TRIES):
        satellites = []
        for i in range(0, len(lines), 3):
            orbit = GeneralPerturbationsOrbit.from_tle(lines[i + 1 : i + 3])
            cone = compute_field_of_regard(orbit.get_mean_altitude(), ELEVATION)
            camera = Instrument(name="camera", field_of_regard=cone)
            satellites.append(Satellite(name=lines[i].strip(), orbit=orbit, instruments=[camera]))
        before = time.process_time()
        windows = collect_observations(points, satellites, START, START + timedelta(hours=24))
        seconds.append(time.process_time() - before)
    return min(seconds), len(windows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of satellites.tle and targets.csv")
    data = parser.parse_args().data.resolve()
    with tempfile.TemporaryDirectory() as work:
        own, own_windows = time_smpprun(data, Path(work))
    peer, peer_windows = time_tatc(data)
    print(f"smpprun: {own:.3f} s, {own_windows} windows")
    print(f"tatc: {peer:.2f} s, {peer_windows} windows, {peer / own:.0f}x")


if __name__ == "__main__":
    main()
