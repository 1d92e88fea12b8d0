"""Checks that each short example includes a header for every name of the library that it uses.

    includes.py EXAMPLE...

The tests compile the examples as one file, in which a missing include would go unnoticed.
"""

import re
import sys
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"


def included_code(source: str) -> str:
    """All the library's headers that `source` reaches, without their comments and strings."""
    headers: dict[str, str] = {}
    waiting = [source]
    while waiting:
        for name in re.findall(r"^#include <(creditcycle/.+)>", waiting.pop(), re.MULTILINE):
            if name not in headers:
                headers[name] = (INCLUDE / name).read_text()
                waiting.append(headers[name])
    return re.sub(r'//.*|#include.*|"[^"\n]*"', "", "\n".join(headers.values()))


def names_not_included(source: str) -> list[str]:
    return sorted(set(re.findall(r"\bcc::(\w+)", source)) - set(re.findall(r"\w+", included_code(source))))


if __name__ == "__main__":
    complaints = [
        f"{example}: no header that it includes has cc::{name}"
        for example in sys.argv[1:]
        for name in names_not_included(Path(example).read_text())
    ]
    sys.exit("\n".join(complaints) or None)
