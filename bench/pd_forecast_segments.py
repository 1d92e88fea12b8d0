#!/usr/bin/env python3
"""Times pd_forecast on simulated quarterly segments, with three drivers and three scenarios."""

import argparse
import math
import random
import resource
import subprocess
import tempfile
import time
from pathlib import Path

DRIVERS = ["unemployment", "growth", "spread"]
# Each driver's mean, its loading on the state of the economy, and the deviation of its own noise.
SHAPES = [(6.0, 1.2, 0.3), (2.0, -1.5, 1.0), (2.0, 0.5, 0.2)]
# Each scenario's weight, and the state that the economy reaches after a year.
SCENARIOS = {"baseline": (0.5, 0.0), "upside": (0.2, -1.0), "downside": (0.3, 2.0)}
LAST_YEAR = 2024


def write(path: Path, columns: dict[str, list[str]]) -> None:
    rows = [tuple(columns), *zip(*columns.values())]
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def persistent(rng: random.Random, rows: int, slope: float) -> list[float]:
    """An AR(1) of variance 1."""
    values = [rng.gauss(0, 1)]
    while len(values) < rows:
        values.append(slope * values[-1] + rng.gauss(0, math.sqrt(1 - slope**2)))
    return values


def default_rates(rng: random.Random, economy: list[float]) -> list[float]:
    """The logit follows a slow mean of the economy, a cycle of its own, and noise."""
    level, loading, memory = rng.uniform(-6, -4), rng.uniform(0.2, 0.7), rng.uniform(0.3, 0.8)
    slow = economy[0]
    rates = []
    for state, own in zip(economy, persistent(rng, len(economy), 0.9)):
        slow = memory * slow + (1 - memory) * state
        rates.append(1 / (1 + math.exp(-(level + loading * slow + 0.2 * own + rng.gauss(0, 0.08)))))
    return rates


def simulate(folder: Path, segments: int, quarters: int, obligors: int) -> list[str]:
    """Writes the history and the scenarios, and returns the flags that name them."""
    rng = random.Random(1)
    economy = persistent(rng, quarters, 0.9)
    end = 4 * (LAST_YEAR + 1)
    history = {"quarter": [f"{t // 4}Q{t % 4 + 1}" for t in range(end - quarters, end)]}
    for name, (mean, loading, noise) in zip(DRIVERS, SHAPES):
        history[name] = [f"{mean + loading * state + rng.gauss(0, noise):.3f}" for state in economy]
    names = [f"simulated_{number}" for number in range(1, segments + 1)]
    for name in names:
        rates = default_rates(rng, economy)
        if obligors:
            history[name] = [str(sum(rng.random() < rate for _ in range(obligors))) for rate in rates]
            history[f"{name}_obligors"] = [str(obligors)] * quarters
        else:
            history[name] = [f"{100 * rate:.5f}%" for rate in rates]
    write(folder / "history.csv", history)

    steps = [(name, step) for name in SCENARIOS for step in range(1, 13)]
    paths = {
        "scenario": [name for name, _ in steps],
        "weight": [str(SCENARIOS[name][0]) for name, _ in steps],
        "step": [str(step) for _, step in steps],
    }
    states = [economy[-1] + (SCENARIOS[name][1] - economy[-1]) * min(step / 4, 1) for name, step in steps]
    for name, (mean, loading, _) in zip(DRIVERS, SHAPES):
        paths[name] = [f"{mean + loading * state:.3f}" for state in states]
    write(folder / "scenarios.csv", paths)

    flags = ["--data", str(folder / "history.csv"), "--scenarios", str(folder / "scenarios.csv")]
    flags += ["--drivers", ",".join(DRIVERS), "--defaults" if obligors else "--rates", ",".join(names)]
    return flags + (["--obligors", ",".join(f"{name}_obligors" for name in names)] if obligors else [])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("program", type=Path, help="the built pd_forecast, such as build/examples/pd_forecast")
    parser.add_argument("--segments", type=int, default=200, help="how many there are")
    parser.add_argument("--quarters", type=int, default=100, help="the length of each history")
    parser.add_argument("--obligors", type=int, default=0, help="gives counts among so many; 0 gives rates")
    parser.add_argument("--threads", type=int, default=2, help="passed to the program")
    parser.add_argument("--keep", type=Path, help="a folder in which the input and the output stay")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder: Path = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        flags = simulate(folder, options.segments, options.quarters, options.obligors)
        flags += ["--threads", str(options.threads), "--output", str(folder / "output")]
        with (folder / "terminal.txt").open("w") as terminal:
            start = time.perf_counter()
            subprocess.run([options.program.resolve(), *flags], stdout=terminal, check=True)
            seconds = time.perf_counter() - start
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"{options.segments} simulated segments of {options.quarters} quarters, --threads {options.threads}: "
        f"{seconds:.1f} s, {used.ru_utime + used.ru_stime:.1f} s of CPU, {used.ru_maxrss / 1024:.0f} MB"
    )


if __name__ == "__main__":
    main()
