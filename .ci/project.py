"""What the checks share: the project's files, their includes, and a cache of clean results."""

import hashlib
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Callable, Iterable, Optional

ROOT = Path(__file__).resolve().parent.parent
LIBRARY = ROOT / "include" / "creditcycle"
SEARCHED = ["include", "tests", "examples", "bench"]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "creditcycle"


def files(*patterns: str) -> list[Path]:
    return [file for pattern in patterns for file in sorted(ROOT.glob(pattern))]


def name_of(file: Path) -> str:
    return str(file.relative_to(ROOT))


@lru_cache(maxsize=None)
def includes(file: Path) -> list[str]:
    return re.findall(r'^#include [<"](.+)[>"]', file.read_text(), re.MULTILINE)


def resolve(included: str, includer: Path) -> Optional[Path]:
    """The project's file of that name; nothing for a dependency's."""
    folders = [includer.parent, *(ROOT / folder for folder in SEARCHED)]
    return next(((f / included).resolve() for f in folders if (f / included).is_file()), None)


def with_includes(sources: Iterable[Path]) -> list[Path]:
    found: set[Path] = set()
    waiting = list(sources)
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            waiting += filter(None, (resolve(included, file) for included in includes(file)))
    return sorted(found)


def compiler_flags() -> list[str]:
    """For clang, run in the project's root. cmake/warnings.cmake says why one warning is off."""
    eigen = subprocess.getoutput("pkg-config --cflags-only-I eigen3 2>/dev/null").strip()[2:]
    warnings = (ROOT / "cmake" / "warnings.txt").read_text().split()
    warnings.append("-Wno-deprecated-declarations")
    searched = [f"-I{folder}" for folder in SEARCHED]
    return ["-std=c++20", *warnings, "-Werror", *searched, "-isystem", eigen or "/usr/include/eigen3"]


@dataclass
class Check:
    name: str
    sources: list[Path]
    settings: str
    """Everything beside the sources and their includes that the result depends on."""
    run: Callable[[], str]
    """Returns the complaints."""

    def record(self) -> Path:
        digest = hashlib.sha256(self.settings.encode())
        for file in with_includes(self.sources):
            digest.update(f"\0{name_of(file)}\0".encode() + file.read_bytes())
        return CACHE / digest.hexdigest()


def complaints_of(command: list[str], text: str = "") -> str:
    done = subprocess.run(command, cwd=ROOT, input=text, capture_output=True, text=True)
    return "" if done.returncode == 0 else done.stdout + done.stderr or f"{command[0]} failed"


def run_checks(what: str, checks: list[Check]) -> None:
    """Runs those that have not passed before on the same inputs, and exits if any fails."""

    def passes(check: Check) -> bool:
        record = check.record()
        complaints = check.run()
        if complaints:
            print(f"--- {check.name}\n{complaints}", flush=True)
        elif record == check.record():
            record.touch()
        return not complaints

    CACHE.mkdir(parents=True, exist_ok=True)
    due = [check for check in checks if not check.record().exists()]
    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)
    with ThreadPoolExecutor(jobs) as pool:
        failed = list(pool.map(passes, due)).count(False)
    print(f"{what}: {len(checks)} checked ({len(checks) - len(due)} cached), {failed} failed")
    if failed:
        sys.exit(1)
