"""Runs a benchmark program or a peer in a process of its own, and compares their answers."""

import math
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Sequence, Union

HARNESS = Path(__file__).resolve().parent
BENCH = HARNESS.parent
ROOT = BENCH.parent
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}

Command = Sequence[Union[str, Path]]


class Failure(Exception):
    """A program failed, or answers differ."""


@dataclass
class Agreement:
    relative: float = 0
    absolute: float = 0
    better: str = "neither"

    def holds(self, ours: list[float], theirs: list[float]) -> bool:
        if len(ours) != len(theirs) or not all(map(math.isfinite, ours + theirs)):
            return False
        allowed = self.absolute + self.relative * max((abs(value) for value in theirs), default=0)
        return all(
            (a - b <= allowed or self.better == "higher")
            and (b - a <= allowed or self.better == "lower")
            for a, b in zip(ours, theirs)
        )


@dataclass
class Measurement:
    megabytes: float
    name: str = ""
    wall: float = math.nan
    cpu: float = math.nan
    absent: Optional[str] = None
    answers: dict[str, list[float]] = field(default_factory=dict)
    agreements: dict[str, Agreement] = field(default_factory=dict)


def run_process(command: Command, environment: dict[str, str]) -> tuple[str, Measurement]:
    """The command's output, and the time and peak memory of its whole process."""
    with tempfile.TemporaryDirectory() as scratch:
        usage = Path(scratch) / "usage"
        # GNU time, because a child of Python starts with Python's own peak memory as its record.
        done = subprocess.run(
            ["/usr/bin/time", "-o", usage, "-f", "%M %e %U %S", *command],
            env={**os.environ, **environment},
            cwd=scratch,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode != 0:
            said = done.stdout[-1000:] + done.stderr
            raise Failure(f"{' '.join(map(str, command))} failed:\n{said}")
        kilobytes, wall, user, system = map(float, usage.read_text().split())
    return done.stdout, Measurement(kilobytes * 1024 / 1e6, wall=wall, cpu=user + system)


def measure(command: Command, environment: dict[str, str]) -> Measurement:
    """What the command reports of the work that it timed."""
    output, process = run_process(command, environment)
    found = Measurement(process.megabytes)
    for line in output.splitlines():
        key, *words = line.split("\t")
        if key == "peer":
            found.name = words[0]
        elif key == "absent":
            found.absent = words[0]
        elif key == "time":
            found.wall, found.cpu = map(float, words)
        elif key == "answer":
            found.answers[words[0]] = [float(word) for word in words[1:]]
        elif key == "agreement":
            found.agreements[words[0]] = Agreement(float(words[1]), float(words[2]), words[3])
    if math.isnan(found.wall) and not found.absent:
        raise Failure(f"{' '.join(map(str, command))} timed nothing:\n{output[-1000:]}")
    return found


def measure_peer(script: Path, case: str, shared: Path) -> Measurement:
    command: Command
    if script.suffix == ".py":
        command = [sys.executable, HARNESS / "peer.py", script]
    elif script.suffix == ".R":
        source_each = "for (file in commandArgs(TRUE)) source(file)"
        command = ["Rscript", "-e", source_each, HARNESS / "peer.R", script]
    else:
        whole = shared / script.name
        whole.write_text((HARNESS / "peer.inp").read_text() + script.read_text())
        command = ["gretlcli", "--batch", "--quiet", whole]
    if not shutil.which(command[0]):
        return Measurement(0, name=script.name, absent=str(command[0]))
    environment = {
        **ONE_THREAD,
        "BENCH_CASE": case,
        "BENCH_DATA": str(ROOT / "examples" / "data"),
        "BENCH_SHARED": str(shared),
    }
    found = measure(command, environment)
    found.name = found.name or script.name
    return found


def require_agreement(ours: Measurement, peer: Measurement) -> None:
    """Raises Failure unless the peer gave answers, and we agree with each."""
    if not peer.answers:
        raise Failure(f"{peer.name} gave no answer to compare")
    for name, theirs in peer.answers.items():
        if name not in ours.answers:
            raise Failure(f"{peer.name} answers '{name}', and the benchmark does not")
        mine = ours.answers[name]
        if not ours.agreements[name].holds(mine, theirs):
            a, b = max(zip(mine, theirs), key=lambda pair: abs(pair[0] - pair[1]), default=(0, 0))
            raise Failure(
                f"'{name}' differs: {a!r} against {peer.name}'s {b!r}"
                f" (the worst of {len(mine)} values against {len(theirs)})"
            )
