"""Compiles each header on its own, with warnings as errors.

It uses clang, whose precompiled headers keep their template instantiations and can be chained. Each
header is compiled on top of the largest header that it includes anyway, so no omission is hidden.
The link test gives every header to the build's own compiler.
"""

import subprocess
import tempfile
from functools import lru_cache, partial
from pathlib import Path
from threading import Lock
from typing import Optional

from project import Check, compiler_flags, complaints_of, files, name_of, run_checks, with_includes

COMPILER = ["clang++-19", *compiler_flags()]


@lru_cache(maxsize=None)
def reached_by(header: Path) -> list[Path]:
    return with_includes([header])


@lru_cache(maxsize=None)
def weight(header: Path) -> int:
    return sum(file.stat().st_size for file in reached_by(header))


def base_of(header: Path) -> Optional[Path]:
    lighter = [file for file in reached_by(header) if weight(file) < weight(header)]
    return max(lighter, key=weight, default=None)


def main(scratch: Path) -> None:
    headers = files("include/**/*.hpp")
    bases = {header: base_of(header) for header in headers}
    locks = {header: Lock() for header in headers}
    complaints: dict[Path, str] = {}

    def stem(header: Path) -> Path:
        return scratch / name_of(header).replace("/", "-")

    def compile_alone(header: Path) -> str:
        with locks[header]:
            if header not in complaints:
                command = list(COMPILER)
                base = bases[header]
                if base and not compile_alone(base):
                    command += ["-include-pch", f"{stem(base)}.pch"]
                if header in bases.values():
                    command += ["-fpch-instantiate-templates", "-o", f"{stem(header)}.pch"]
                else:
                    command += ["-fsyntax-only", "-xc++"]
                stem(header).write_text(f'#include "{header}"\n' * 2)
                complaints[header] = complaints_of([*command, str(stem(header))])
            return complaints[header]

    settings = subprocess.check_output([COMPILER[0], "--version"], text=True) + " ".join(COMPILER)
    checks = [
        Check(name_of(header), [header], settings + name_of(header), partial(compile_alone, header))
        for header in sorted(headers, key=weight)
    ]
    run_checks("headers", checks)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
