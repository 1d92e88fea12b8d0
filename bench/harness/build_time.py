"""How long a user's file takes to compile, from the headers alone and with the compiled target."""

import sys

from measure import BENCH, ROOT, run_process
from tables import Row, duration, memory

MOST_MEGABYTES = 1500
MOST_SECONDS = {
    BENCH / "build_time" / "backtest_functions.cpp": 5,
    **{source: 20 for source in sorted((BENCH / "build_time").glob("fit_*.cpp"))},
    ROOT / "tests" / "contract" / "core.cpp": 45,
}


def build_times(compiler: list[str], cpu_time: bool) -> list[Row]:
    rows = []
    for source, limit in MOST_SECONDS.items():
        print(f"Compiling {source.name}", file=sys.stderr)
        command = [*compiler, "-std=c++20", "-O2", "-c", str(source)]
        runs = [run_process(line, {})[1] for line in (command, [*command, "-DCREDITCYCLE_COMPILED"])]
        alone, compiled = (run.cpu if cpu_time else run.wall for run in runs)
        within = alone <= limit and runs[0].megabytes <= MOST_MEGABYTES
        rows.append(
            {
                "File": str(source.relative_to(ROOT)),
                "Headers alone": duration(alone),
                "Memory": memory(runs[0].megabytes),
                "Limit": duration(limit),
                "Verdict": "within" if within else "OVER",
                "With the compiled target": duration(compiled),
                "Saving": f"{1 - compiled / alone:.0%}",
            }
        )
    return rows
