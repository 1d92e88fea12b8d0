"""Runs the benchmarks beside their peers, compares the answers, and prints the tables."""

import argparse
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

from build_time import build_times
from cases import KINDS, Case
from measure import BENCH, Failure
from tables import Row, render

FLAGS = {"reference": "Reference", "plain": "-O2", "native": "Native"}


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="a case, a program or build_time; all by default")
    add("--quick", action="store_true", help="only the reference build")
    add("--no-peers", action="store_true", help="only the library")
    add("--cpu", action="store_true", help="CPU time instead of wall time, for a busy machine")
    add("--kind", choices=KINDS, help="only the cases of one kind")
    return parser.parse_args()


def programs_for(names: list[str]) -> list[str]:
    """The programs to build. A case's name is in its source, so the others need not be built."""
    sources = {source.stem: source.read_text() for source in sorted(BENCH.glob("*.cpp"))}
    chosen = [] if names else list(sources)
    for name in names:
        declared = re.compile(rf'\.({"|".join(KINDS)})\(\s*"{re.escape(name)}"')
        found = [stem for stem, text in sources.items() if name == stem or declared.search(text)]
        if not found and name != "build_time":
            sys.exit(f"There is no case or program {name}. The programs: {' '.join(sources)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def build_cases(build: Path, arguments: argparse.Namespace) -> list[Case]:
    flag_sets = ["reference"] if arguments.quick else list(FLAGS)
    programs = programs_for(arguments.names)
    targets = [f"{program}_{flags}" for program in programs for flags in flag_sets]
    command = ["cmake", "--build", str(build), "--target", *targets]
    if targets and subprocess.run(command, stdout=sys.stderr).returncode != 0:
        sys.exit(1)
    cases = []
    for program in programs:
        files = {FLAGS[flags]: build / f"{program}_{flags}" for flags in flag_sets}
        for line in subprocess.check_output([build / f"{program}_reference"], text=True).splitlines():
            name, kind, *details = line.split("\t")
            named = not arguments.names or name in arguments.names or program in arguments.names
            if named and arguments.kind in (None, kind):
                cases.append(Case(name, kind, details, files, arguments.cpu, not arguments.no_peers))
    return cases


def describe_machine(compiler: str) -> str:
    processors = Path("/proc/cpuinfo")
    model = processors.exists() and re.search(r"model name\s*: (.*)", processors.read_text())
    version = subprocess.check_output([compiler, "--version"], text=True).splitlines()[0]
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores; {version}."


def main() -> int:
    arguments = read_arguments()
    build = Path(os.environ["BENCH_BUILD"])
    compiler = (build / "compiler.txt").read_text().splitlines()
    tables: dict[str, list[Row]] = {title: [] for title, _ in KINDS.values()}
    failures = []
    for case in build_cases(build, arguments):
        print(f"Running {case.name}", file=sys.stderr)
        title, run = KINDS[case.kind]
        try:
            tables[title] += run(case)
        except Failure as failure:
            failures.append(f"{case.name}: {failure}")
    if "build_time" in arguments.names or not (arguments.names or arguments.quick or arguments.kind):
        tables["Build time of one file, at -O2"] = build_times(compiler, arguments.cpu)

    print(f"\n{describe_machine(compiler[0])} Medians of {'CPU' if arguments.cpu else 'wall'} time.\n")
    for title, rows in tables.items():
        if rows:
            print(render(title, rows))
    for message in failures:
        print(f"FAILED {message}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
