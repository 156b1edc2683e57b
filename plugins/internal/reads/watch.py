"""Logs the files that a Python program opens, so that its cached results can be checked against them.

smpprun puts this file on PYTHONPATH as sitecustomize.py. So it starts with every
Python of a job, also one that a wrapper script starts. Each line of the log is
an action, the time of the file's last change, and its path in hexadecimal.
"""

import os
import sys

HERE = os.path.dirname(os.path.abspath(__file__))
STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
WRITING = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
UPDATING = os.O_RDWR | os.O_CREAT

logged: "set[tuple[str, str]]" = set()


def is_installed(path: str) -> bool:
    return "site-packages" in path or "dist-packages" in path


def log(action: str, path: str) -> None:
    if (action, path) in logged or path.startswith(HERE + os.sep):
        return
    logged.add((action, path))
    try:
        changed = os.stat(path).st_mtime_ns
    except (OSError, ValueError):
        changed = 0
    # The log is opened each time, since a program may close descriptors that it does not know.
    descriptor = os.open(os.path.join(HERE, "log"), os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    os.write(descriptor, f"{action} {changed} {os.fsencode(path).hex()}\n".encode())
    os.close(descriptor)


def absolute(name: object) -> str:
    """Returns the full path of a file's name, and nothing for a descriptor."""
    if not isinstance(name, (str, bytes, os.PathLike)):
        return ""
    path = os.fsdecode(name)
    if os.pardir in path.split(os.sep):
        return os.path.realpath(path)  # The parent of a link is not the folder that holds the link.
    return os.path.abspath(path)


def opened(path: str, flags: object) -> None:
    if not path or (path.startswith(STANDARD_LIBRARY) and not is_installed(path)):
        return
    if os.path.basename(os.path.dirname(path)) == "__pycache__" and ".pyc" in path and not is_installed(path):
        # Python checks bytecode by size and whole seconds only. Refused, it reads the source.
        raise PermissionError(path)
    mode = flags if isinstance(flags, int) else 0
    if mode & WRITING:
        log("write", path)
    elif mode & UPDATING:
        log("update", path)
    else:
        log("read", path)


def started(program: object, arguments: object) -> None:
    """Logs the words of another program's command line, some of which may be files."""
    if "SMPPRUN_HOLDS_SECRETS" in os.environ:
        log("start", "")  # One of the words may be a token.
        return
    words = list(arguments) if isinstance(arguments, (list, tuple)) else [arguments]
    for word in [program, *words]:
        if isinstance(word, (str, bytes, os.PathLike)):
            log("start", os.fsdecode(word))


def audit(event: str, details: "tuple[object, ...]") -> None:
    if event == "open":
        opened(absolute(details[0]), details[2])
    elif event == "import" and details[1] is not None:
        opened(absolute(details[1]), 0)  # This is a compiled module, which is not opened from Python.
    elif event == "ctypes.dlopen" and os.path.isfile(absolute(details[0])):
        opened(absolute(details[0]), 0)
    elif event == "sqlite3.connect":
        opened(absolute(details[0]), os.O_RDWR)
    elif event == "os.rename":
        log("write", absolute(details[1]))
    elif event in ("os.listdir", "os.scandir"):
        listed(absolute(details[0] or os.curdir))
    elif event in ("subprocess.Popen", "os.exec", "os.posix_spawn"):
        started(details[0], details[1])
    elif event == "os.system":
        started(None, details[0])


def listed(folder: str) -> None:
    """Logs a folder's listing, unless Python only looks for a module or a package in it."""
    caller = sys._getframe(3).f_code.co_filename
    if folder and "importlib" not in caller and not folder.startswith(STANDARD_LIBRARY) and not seeking_plugins():
        log("list", folder)


def seeking_plugins() -> bool:
    """Qiskit has stevedore list every folder of Python's path, the study's too, in search of packages."""
    frame = sys._getframe()
    while frame.f_back:
        frame = frame.f_back
        if frame.f_code.co_filename.endswith(os.path.join("stevedore", "_cache.py")):
            return True
    return False


def watch(event: str, details: "tuple[object, ...]") -> None:
    try:
        audit(event, details)
    except FileNotFoundError:
        return  # The job is over and its log is gone, or the current folder is.


def load_the_real_sitecustomize() -> None:
    sys.path[:] = [folder for folder in sys.path if os.path.abspath(folder) != HERE]
    this = sys.modules.pop("sitecustomize")
    try:
        __import__("sitecustomize")
    except ImportError:
        sys.modules["sitecustomize"] = this


if __name__ == "sitecustomize":
    load_the_real_sitecustomize()
    if hasattr(sys, "addaudithook"):
        log("python", "")
        sys.addaudithook(watch)
