"""Checks that includes point one way, and that creditcycle.hpp or store.hpp reaches every header."""

import sys
from pathlib import Path
from typing import Iterator

from project import LIBRARY, files, includes, name_of, resolve, with_includes

FAMILIES = ["regimes", "cointegration", "quantile", "factors", "frailty", "migration", "satellite"]
MAY_INCLUDE: dict[str, list[str]] = {
    "core": [],
    "numeric": ["core"],
    "data": ["core", "numeric"],
    "linear": ["core", "numeric"],
    **{family: ["core", "numeric", "linear"] for family in FAMILIES},
    "compose": ["core", "numeric", "data"],
    "evaluate": ["core", "numeric", "data"],
    "credit": ["core", "numeric", "migration"],
}
MAY_INCLUDE["workflow"] = list(MAY_INCLUDE)
MAY_INCLUDE["store"] = list(MAY_INCLUDE)
OF_A_PLATFORM = ["emmintrin.h", "immintrin.h", "sys/mman.h"]
"""Each is included only where it exists, beside code that does without it."""


def folder_of(header: Path) -> str:
    return header.relative_to(LIBRARY).parts[0].removesuffix(".hpp")


def faults_of(header: Path) -> Iterator[str]:
    folder = folder_of(header)
    if folder not in MAY_INCLUDE:
        yield "is in a folder that .ci/layers.py does not know"
        return
    for included in includes(header):
        target = resolve(included, header)
        if target is None:
            allowed = "Eigen/" in included or included in OF_A_PLATFORM
            allowed = allowed or (folder == "store" and included.startswith("nlohmann/"))
            if ("/" in included or "." in included) and not allowed:
                yield f"includes {included}, which is neither Eigen nor the standard library"
        elif LIBRARY not in target.parents or folder_of(target) not in [folder, *MAY_INCLUDE[folder]]:
            yield f"includes {included}, but {folder} may use only {MAY_INCLUDE[folder]}"
        elif header in with_includes([target]):
            yield f"includes {included}, which includes it in turn"


def main() -> int:
    everything = LIBRARY / "creditcycle.hpp"
    reached = with_includes([everything, LIBRARY / "store.hpp"])
    faults = []
    for header in files("include/**/*.hpp"):
        if header not in reached:
            faults.append(f"{name_of(header)} is not reached from creditcycle.hpp or store.hpp")
        if header != everything:
            faults += [f"{name_of(header)} {fault}" for fault in faults_of(header)]
    if any(folder_of(header) == "store" for header in with_includes([everything])):
        faults.append("creditcycle.hpp reaches the store, and so needs nlohmann/json")
    print("\n".join(faults) or "includes: all point one way")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
