"""Compiles each header on its own, with warnings as errors."""

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from threading import Lock

from project import Check, compiler_flags, complaints_of, files, includes, name_of
from project import run_checks, with_includes


def main(scratch: Path) -> None:
    compiler = [os.environ.get("CXX", "c++"), *compiler_flags()]
    eigen = scratch / "eigen.hpp"
    lock = Lock()

    def precompiled_eigen() -> list[str]:
        with lock:
            if not eigen.exists():
                eigen.write_text("#include <Eigen/Core>\n")
                subprocess.run([*compiler, "-xc++-header", eigen, "-o", f"{eigen}.gch"], check=True)
        return ["-include", str(eigen)]

    def compile_alone(header: Path) -> str:
        # Only a header that includes Eigen anyway gets it precompiled, so no omission is hidden.
        uses_eigen = any("Eigen/Core" in includes(file) for file in with_includes([header]))
        command = [*compiler, *(precompiled_eigen() if uses_eigen else []), "-fsyntax-only"]
        return complaints_of([*command, "-xc++", "-"], f'#include "{name_of(header)}"\n' * 2)

    settings = subprocess.check_output([compiler[0], "--version"], text=True) + " ".join(compiler)
    checks = [
        Check(name_of(header), [header], settings + name_of(header), partial(compile_alone, header))
        for header in files("include/**/*.hpp")
    ]
    run_checks("headers", checks)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
