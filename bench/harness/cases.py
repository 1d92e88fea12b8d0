"""Each kind of case: how it is run, and its rows in the table."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from measure import BENCH, Failure, Measurement, measure, measure_peer, require_agreement
from tables import Row, duration, memory, ratio


@dataclass
class Case:
    name: str
    kind: str
    details: list[str]
    programs: dict[str, Path]
    """The same program under each set of flags. The first is judged."""
    cpu_time: bool
    with_peers: bool

    def run(self, size: int = 1, shared: str = "") -> Measurement:
        return measure([next(iter(self.programs.values())), self.name, str(size), shared], {})

    def run_each(self, size: int = 1) -> dict[str, Measurement]:
        return {
            flags: measure([program, self.name, str(size)], {})
            for flags, program in self.programs.items()
        }

    def seconds(self, found: Measurement) -> float:
        return found.cpu if self.cpu_time else found.wall

    def times(self, runs: dict[str, Measurement]) -> Row:
        return {flags: duration(self.seconds(found)) for flags, found in runs.items()}


def run_peers(case: Case, scripts: list[str]) -> list[Measurement]:
    with tempfile.TemporaryDirectory() as shared:
        # A run of its own, so that the copies made for the peers do not count as our memory.
        case.run(shared=shared)
        return [measure_peer(BENCH / script, case.name, Path(shared)) for script in scripts]


def workload(case: Case) -> list[Row]:
    reach, aim = map(float, case.details[:2])
    peers = run_peers(case, case.details[2:]) if case.with_peers else []
    runs = case.run_each()
    judged = next(iter(runs.values()))
    ours = {"Workload": case.name, **case.times(runs), "Memory": memory(judged.megabytes)}
    present = [peer for peer in peers if not peer.absent]
    fastest = min(present, key=case.seconds, default=None)
    rows = []
    for peer in peers:
        row = {"Workload": case.name, "Peer": peer.name, "Peer's time": "", **ours}
        if peer.absent:
            rows.append({**row, "Verdict": f"{peer.absent} is not installed"})
            continue
        for flags, found in runs.items():
            require_agreement(found, peer)
            column = "Ratio" if found is judged else f"Ratio, {flags}"
            row[column] = ratio(case.seconds(peer) / case.seconds(found))
        row["Peer's time"] = duration(case.seconds(peer))
        row["Peer's memory"] = memory(peer.megabytes)
        if reach > 0 and peer is fastest:
            gain = case.seconds(peer) / case.seconds(judged)
            verdict = "aim met" if gain >= aim else "reached" if gain >= reach else "SHORT"
            row.update({"Reach": f"{reach:,g}x", "Aim": f"{aim:,g}x", "Verdict": verdict})
        rows.append(row)
    return rows or [ours]


def study(case: Case) -> list[Row]:
    seconds, megabytes = map(float, case.details)
    runs = case.run_each(size=2)
    judged = next(iter(runs.values()))
    within = case.seconds(judged) <= seconds and judged.megabytes <= megabytes
    return [
        {
            "Study": case.name,
            **case.times(runs),
            "Memory": memory(judged.megabytes),
            "Limits": f"{duration(seconds)}, {memory(megabytes)}",
            "Verdict": "within" if within else "OVER",
        }
    ]


def growth(case: Case) -> list[Row]:
    runs = {scale: case.run(size=scale) for scale in (1, 10, 100)}
    row = {"Case": case.name}
    row.update({f"Time x{scale}": duration(case.seconds(found)) for scale, found in runs.items()})
    row["Growth"] = ratio(case.seconds(runs[100]) / case.seconds(runs[1]))
    row.update({f"Memory x{scale}": memory(found.megabytes) for scale, found in runs.items()})
    return [row]


def scaling(case: Case) -> list[Row]:
    one, two = case.run(size=1), case.run(size=2)
    if not one.answers or repr(one.answers) != repr(two.answers):
        raise Failure("one thread and two must give answers, and identical ones")
    return [
        {
            "Case": case.name,
            "One thread": duration(one.wall),
            "Two threads": duration(two.wall),
            "Gain": f"{one.wall / two.wall:.2f}x",
            "Answers": "identical",
        }
    ]


def latency(case: Case) -> list[Row]:
    return [{"Call": case.name, **case.times(case.run_each())}]


KINDS: dict[str, tuple[str, Callable[[Case], list[Row]]]] = {
    "workload": ("Beside the peers, on one thread, with answers that agree", workload),
    "study": ("Whole studies, on two threads", study),
    "growth": ("Growth with size", growth),
    "scaling": ("Gain from a second thread", scaling),
    "latency": ("Scoring at fixed parameters", latency),
}
