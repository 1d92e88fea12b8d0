"""What a peer written in Python uses: `import peer`. See bench/README.md."""

import os
import runpy
import statistics
import sys
import time as clock
from pathlib import Path
from typing import Any, Callable, TypeVar

Result = TypeVar("Result")

case = os.environ["BENCH_CASE"]
data = Path(os.environ["BENCH_DATA"])


def name(label: str) -> None:
    """Names the peer in the table."""
    print("peer", label, sep="\t")


def matrix(label: str) -> Any:
    """A matrix that the benchmark shared. A vector is a matrix of one column."""
    import numpy as np

    with open(Path(os.environ["BENCH_SHARED"]) / f"{label}.bin", "rb") as file:
        file.seek(len("gretl_binary_matrix"))
        shape = tuple(np.fromfile(file, dtype=np.int32, count=2))
        return np.fromfile(file, dtype=np.float64).reshape(shape, order="F")


def time(work: Callable[[], Result]) -> Result:
    """Reports the median time of `work` over at least three calls, and returns its result."""
    walls: list[float] = []
    cpus: list[float] = []
    while len(walls) < 3 or (sum(walls) < 1 and len(walls) < 1000):
        wall, cpu = clock.perf_counter(), clock.process_time()
        result = work()
        walls.append(clock.perf_counter() - wall)
        cpus.append(clock.process_time() - cpu)
    print("time", statistics.median(walls), statistics.median(cpus), sep="\t")
    return result


def answer(label: str, values: Any) -> None:
    """A number, vector or matrix to compare with the benchmark's answer of that name."""
    import numpy as np

    print("answer", label, *np.asarray(values, dtype=float).ravel(order="F").tolist(), sep="\t")


if __name__ == "__main__":
    # The script runs from here, so that a missing package is reported and is not a failure.
    try:
        runpy.run_path(sys.argv[1], run_name="__main__")
    except ModuleNotFoundError as error:
        print("absent", error.name, sep="\t")
