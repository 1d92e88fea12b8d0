"""Compiles each header on its own, with warnings as errors.

It uses clang, whose precompiled headers keep their template instantiations. The link test gives
every header to the build's own compiler.
"""

import subprocess
import tempfile
from functools import partial
from pathlib import Path
from threading import Lock

from project import LIBRARY, Check, compiler_flags, complaints_of, files, name_of
from project import run_checks, with_includes

COMPILER = ["clang++-19", *compiler_flags()]
BASES = [LIBRARY / name for name in ("compose/composite.hpp", "data/read_table.hpp")]
BASES += [LIBRARY / f"core/{name}.hpp" for name in ("layout", "concepts", "sample", "record_view", "types")]
"""Headers that many others include, the largest first."""


def main(scratch: Path) -> None:
    lock = Lock()

    def precompiled(base: Path) -> list[str]:
        source, result = scratch / base.name, scratch / f"{base.stem}.pch"
        with lock:
            if not source.exists():
                source.write_text(f'#include "{base}"\n')
                complaints_of([*COMPILER, "-fpch-instantiate-templates", str(source), "-o", str(result)])
        return ["-include-pch", str(result)] if result.exists() else []

    def compile_alone(header: Path) -> str:
        # Only what a header includes anyway comes precompiled, so no omission is hidden.
        reached = with_includes([header])
        base = next((base for base in BASES if base in reached and base != header), None)
        command = [*COMPILER, *(precompiled(base) if base else []), "-fsyntax-only", "-xc++", "-"]
        return complaints_of(command, f'#include "{name_of(header)}"\n' * 2)

    settings = subprocess.check_output([COMPILER[0], "--version"], text=True) + " ".join(COMPILER)
    checks = [
        Check(name_of(header), [header], settings + name_of(header), partial(compile_alone, header))
        for header in files("include/**/*.hpp")
    ]
    run_checks("headers", checks)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
