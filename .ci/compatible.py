"""Holds a build to what each release promised: compatible.py SMPPRUN.

Each folder in .ci/releases is named after a release's commit, and holds a study
with every solver of that release. The release applies and locks it. The given
build must then run no job, verify the lock file and keep every old column.
apidiff must find no incompatible change in the exported Go names.
"""

import csv
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = 1e-12


def run(folder: Path, *command: str | Path) -> str:
    """Returns a command's standard output, and ends the check if it fails."""
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        words = " ".join(map(str, command))
        sys.exit(f"{words} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def check_out(commit: str, scratch: Path) -> Path:
    source = scratch / "source"
    source.mkdir()
    run(ROOT, "git", "archive", "--output", scratch / "source.tar", commit)
    run(source, "tar", "-xf", scratch / "source.tar")
    return source


def same_cell(old: str, new: str) -> bool:
    if old == new:
        return True
    try:
        return math.isclose(float(old), float(new), rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    except ValueError:
        return False


def read_table(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def compare_tables(old_path: Path, new_path: Path) -> list[str]:
    """Lists what changed in a table's old columns. New ones may follow them."""
    name = old_path.name
    if not new_path.exists():
        return [f"{name} is no longer written"]
    columns, *old_rows = read_table(old_path)
    new_columns, *new_rows = read_table(new_path)
    if new_columns[: len(columns)] != columns:
        return [f"{name} no longer starts with the columns {columns}"]
    if len(new_rows) != len(old_rows):
        return [f"{name} had {len(old_rows)} rows, and has {len(new_rows)}"]
    if name == "timings.csv":
        return []  # Loading and encoding are timed anew in every run.
    faults = []
    for line, (old_row, new_row) in enumerate(zip(old_rows, new_rows, strict=True), start=2):
        for column, old, new in zip(columns, old_row, new_row, strict=False):
            if not same_cell(old, new):
                faults.append(f"{name}:{line}: {column} was {old!r}, and is {new!r}")
    return faults


def computed_entries(study: Path) -> dict[Path, int]:
    """Returns the inode of each cached job. It changes when a job is run again."""
    paths = [path for kind in ("solve", "step") for path in study.glob(f".smpprun/{kind}/*/*")]
    return {path: path.stat().st_ino for path in paths}


def check_study(release: Path, released: Path, present: Path, scratch: Path) -> list[str]:
    study = scratch / "study"
    shutil.copytree(release, study)
    for instance in ROOT.glob("testdata/reference/*.spot"):
        shutil.copy(instance, study)
    run(study, released, "apply", "study.hcl", "--out", "old")
    run(study, released, "lock", "study.hcl")
    entries = computed_entries(study)
    tables = sorted(study.glob("old/*.csv"))
    if not entries or not tables:
        return ["the release left no cached job or no table to compare with"]

    faults = []
    jobs = json.loads(run(study, present, "apply", "study.hcl", "--out", "new", "--json"))["jobs"]
    if jobs["ran"] != 0 or computed_entries(study) != entries:
        faults.append(f"cached jobs were run again: {jobs}")
    for table in tables:
        faults += compare_tables(table, study / "new" / table.name)
    run(study, present, "verify", "study.hcl")
    print(f"{release.name}: compared {len(entries)} cached jobs and {len(tables)} tables")
    return faults


def check_exported_names(source: Path, scratch: Path) -> list[str]:
    exported = scratch / "exported"
    run(source, "apidiff", "-m", "-w", exported, "smpprun")
    return run(ROOT, "apidiff", "-m", "-incompatible", exported, "smpprun").splitlines()


def check_release(release: Path, present: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        source = check_out(release.name, scratch)
        released = scratch / "smpprun"
        run(source, "go", "build", "-o", released, ".")
        return check_exported_names(source, scratch) + check_study(release, released, present, scratch)


def main() -> None:
    present = Path(sys.argv[1]).resolve()
    for release in sorted(ROOT.glob(".ci/releases/*")):
        faults = check_release(release, present)
        if faults:
            sys.exit(f"This build breaks a promise of release {release.name}:\n" + "\n".join(faults[:50]))


if __name__ == "__main__":
    main()
