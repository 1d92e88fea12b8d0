"""Runs clang-tidy on the named parts, or on all.

Parsing Eigen is most of clang-tidy's time, so the files of a part are read as one unit.
"""

import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from project import LIBRARY, ROOT, Check, compiler_flags, complaints_of, files, name_of, run_checks

TIDY = "clang-tidy-22"
"""The first version that does not search system headers, which makes it five times as quick on Eigen."""


@dataclass
class Part:
    name: str
    files: list[Path]
    programs: bool = False
    """Whether each source file with no header of its name is a program of its own."""

    def unit(self) -> str:
        lines = [f'#include "{name_of(file)}"' for file in self.files if not self.isolates(file)]
        programs = [file for file in self.files if self.isolates(file)]
        # A namespace keeps the programs apart, once what they include has been read outside it.
        for program in programs:
            directives = re.findall(r"^#(?:include|if|el|endif).*", program.read_text(), re.MULTILINE)
            lines += [f"{directive}  // NOLINT" for directive in directives]
        for number, program in enumerate(programs):
            lines += [f"namespace program{number} {{", f'#include "{name_of(program)}"', "}  // NOLINT"]
        return "\n".join(lines) + "\n"

    def isolates(self, file: Path) -> bool:
        return self.programs and file.suffix == ".cpp" and not file.with_suffix(".hpp").exists()


def parts() -> list[Part]:
    """The programs in tests/contract/ are fixed, and those in tests/misuse/ must not compile."""
    found = []
    for name in sorted(folder.name for folder in LIBRARY.iterdir() if folder.is_dir()):
        headers = files(f"include/creditcycle/{name}.hpp", f"include/creditcycle/{name}/**/*.hpp")
        found.append(Part(name, headers + files(f"tests/{name}/*.[hc]pp")))
    for main in files("examples/*/main.cpp"):
        folder = name_of(main.parent)
        found.append(Part(folder, files(f"{folder}/*.hpp", f"{folder}/*.cpp")))
    support = files("examples/support/*pp", "tests/examples/*pp", "tests/support/*.hpp")
    support += [file for file in files("tests/support/*.cpp") if file.name != "main.cpp"]
    others = ["tests/consumer/*.cpp", "tests/portability/*.cpp", "tests/fuzz/csv.cpp"]
    return found + [
        Part("support", support),
        Part("examples", files("examples/*.cpp", "examples/components/*.cpp", *others), True),
        # Every fuzzer has the same entry point, so a unit can hold only one.
        Part("fuzz", files("tests/fuzz/store.cpp"), True),
        Part("integration", files("examples/integration/*pp"), True),
        Part("pictures", files("tests/manual/pictures/*pp")),
        Part("harness", files("bench/harness/*pp")),
        Part("bench", files("bench/*.hpp", "bench/*.cpp", "bench/build_time/*.cpp"), True),
    ]


def check(part: Part, version: str) -> Check:
    # The build passes these paths as definitions.
    paths = ["SOURCE_FOLDER", "OUTSIDE_FOLDER", "BENCH_DATA"]
    paths += [f"EXAMPLE_DATA_{place}" for place in ("FROM_PROGRAM", "IN_SOURCE", "INSTALLED")]
    flags = [*compiler_flags(), "-DCREDITCYCLE_COMPILED", *(f'-D{path}="."' for path in paths)]
    flags.append("-Wno-c2y-extensions")  # Catch2 uses __COUNTER__.
    flags += [f"-I{folder}" for folder in sorted({".", *(name_of(f.parent) for f in part.files)})
              if not folder.startswith("include")]
    if part.programs:
        flags.append("-Wno-return-type")  # Inside a namespace, main is an ordinary function.
    own = "|".join(re.escape(name_of(file)) for file in part.files)
    options = ["--quiet", "--config-file=.clang-tidy", f"--header-filter=(^|/)({own})$"]

    def run() -> str:
        with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
            unit.write(part.unit())
            unit.flush()
            return complaints_of([TIDY, *options, unit.name, "--", *flags])

    settings = [version, (ROOT / ".clang-tidy").read_text(), part.unit(), *options, *flags]
    return Check(part.name, part.files, "\n".join(settings), run)


def main(names: list[str]) -> None:
    known = {part.name: part for part in parts() if part.files}
    chosen = []
    for name in names or known:
        source = (ROOT / name).resolve()
        if name in known or f"examples/{name}" in known:
            chosen.append(known.get(name) or known[f"examples/{name}"])
        elif source.is_file():
            chosen.append(Part(name, [source]))
        else:
            sys.exit(f"{name} is neither a file nor one of the parts: {' '.join(known)}")
    version = subprocess.check_output([TIDY, "--version"], text=True)
    run_checks("clang-tidy", [check(part, version) for part in chosen])


if __name__ == "__main__":
    main(sys.argv[1:])
