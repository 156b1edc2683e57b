"""Adds the manual and the licence notices to a release's folder: package.py OS/ARCH FOLDER.

The manual comes with every file that it links to. A link that leads nowhere, or a module of the binary without a
licence, is an error.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

ROOT = Path(__file__).resolve().parent.parent
MANUAL = ["README.md", "docs", "examples.hcl", "examples.lock"]
RESULTS = ROOT / "experiments" / "results"
NOTICES = "THIRD_PARTY_NOTICES.txt"

LEGAL_FILE = re.compile(r"(?i)^((un)?licen[cs]e|copying|copyright|notice|patents)([-_].*|\.(txt|md))?$")
LEGAL_FOLDERS = ["licenses", "LICENSES", "THIRD_PARTY_LICENSES"]
# The FreeType License asks a binary's documentation for this credit.
CREDITS = {
    "github.com/golang/freetype": "It is used under the FreeType License. "
    "This software is based in part on the work of the FreeType Team (https://freetype.org)."
}

CODE_BLOCK = re.compile(r"(?ms)^ *```.*?^ *```")
CODE_SPAN = re.compile(r"`[^`\n]*`")
LINK = re.compile(r"""\]\(<?([^)\s>]+)|^\[[^\]]+\]:\s+(\S+)|\b(?:src|href)="([^"]+)\"""", re.MULTILINE)
RESULT_LINK = re.compile(r"(?<!!)\[([^\]]*)\]\(([\w.-]+\.(?:csv|html|md|tex))\)")
HEADING = re.compile(r"(?m)^#+ +(.*)$")


def tracked_files() -> set[Path]:
    """Returns the files in version control, so that nothing else on this machine is shipped."""
    names = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    return {ROOT / name for name in names.split("\0") if name}


def anchors(page: Path) -> set[str]:
    """Returns the names that GitHub gives to a page's headings."""
    found: set[str] = set()
    for heading in HEADING.findall(CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))):
        anchor = re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
        repeats = sum(bool(re.fullmatch(re.escape(anchor) + r"(-\d+)?", other)) for other in found)
        found.add(f"{anchor}-{repeats}" if anchor in found else anchor)
    return found


def without_absent_files(page: Path, tracked: set[Path]) -> str:
    """Returns a page. A report loses its links to the result files that are not kept, such as the times."""
    text = page.read_text(encoding="utf-8")
    if RESULTS not in page.parents:
        return text
    return RESULT_LINK.sub(lambda link: link[0] if page.parent / link[2] in tracked else link[1], text)


def within(path: Path, tracked: set[Path]) -> set[Path]:
    """Returns the tracked file at a path, or those below it."""
    return {file for file in tracked if file == path or path in file.parents}


def manual_files() -> dict[Path, bytes]:
    """Returns the contents of the manual and of all that its links lead to, from page to page."""
    tracked = tracked_files()
    waiting = {file for name in MANUAL for file in within(ROOT / name, tracked)}
    files: dict[Path, bytes] = {}
    dead = []
    while waiting:
        page = waiting.pop()
        if page.suffix != ".md":
            files[page] = page.read_bytes()
            continue
        text = without_absent_files(page, tracked)
        files[page] = text.encode()
        for match in LINK.findall(CODE_SPAN.sub("", CODE_BLOCK.sub("", text))):
            link = urlsplit("".join(match))
            if link.scheme:
                continue
            target = (page.parent / unquote(link.path)).resolve() if link.path else page
            found = within(target, tracked)
            names_heading = link.fragment and target.suffix == ".md"
            if not found or (names_heading and unquote(link.fragment) not in anchors(target)):
                dead.append(f"{page.relative_to(ROOT)}: the link {link.geturl()} leads nowhere")
            waiting |= found - files.keys()
    if dead:
        sys.exit("\n".join(sorted(dead)))
    return files


def linked_modules(platform: str) -> dict[tuple[str, Path], set[Path]]:
    """Returns the folders of the packages in a platform's binary, by their module's name and folder."""
    system, architecture = platform.split("/")
    environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": architecture}
    template = (
        "{{$dir := .Dir}}{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}\t{{$dir}}{{end}}{{end}}"
    )
    listing = subprocess.check_output(
        ["go", "list", "-deps", "-f", template, "."], cwd=ROOT, env=environment, text=True
    )
    version, go_root = subprocess.check_output(["go", "env", "GOVERSION", "GOROOT"], cwd=ROOT, text=True).splitlines()
    modules: dict[tuple[str, Path], set[Path]] = {(f"The Go standard library {version}", Path(go_root)): set()}
    for line in listing.splitlines():
        name, module, package = line.split("\t")
        modules.setdefault((name, Path(module)), set()).add(Path(package))
    return modules


def legal_files(module: Path, packages: set[Path]) -> list[Path]:
    """Returns a module's licences and notices, and those that lie beside or above its packages in use."""
    folders = {module} | {folder for package in packages for folder in [package, *package.parents]}
    folders = {folder for folder in folders if folder == module or module in folder.parents}
    files = {file for folder in folders for file in folder.iterdir() if LEGAL_FILE.match(file.name)}
    files |= {file for name in LEGAL_FOLDERS for file in (module / name).glob("*")}
    return sorted(file for file in files if file.is_file() and file.suffix != ".go")


def notices(platform: str) -> str:
    sections = ["smpprun contains the software below. Each module's source is available under its name and version."]
    for (name, module), packages in sorted(linked_modules(platform).items()):
        files = legal_files(module, packages)
        if not files:
            sys.exit(f"{name} has no licence file in {module}")
        sections.append(f"{'=' * 80}\n{name}\n{CREDITS.get(name.split()[0], '')}".rstrip())
        for file in files:
            text = file.read_text(encoding="utf-8", errors="replace").strip("\n")
            sections.append(f"---- {file.relative_to(module).as_posix()}\n\n{text}")
    return "\n\n".join(sections) + "\n"


def main() -> None:
    platform, folder = sys.argv[1], Path(sys.argv[2])
    for file, contents in manual_files().items():
        copy = folder / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(contents)
        shutil.copymode(file, copy)
    (folder / NOTICES).write_text(notices(platform), encoding="utf-8")


if __name__ == "__main__":
    main()
