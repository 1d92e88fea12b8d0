"""Checks that the manual's pictures are what their program draws today, and that a page shows each.

    pictures.py PROGRAM DATA_FOLDER DOCS_FOLDER
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from outputs import agree


def complaints(drawn: Path, docs: Path) -> list[str]:
    pages = "".join(page.read_text() for page in docs.glob("*.md"))
    found = []
    for name in sorted({file.name for folder in (drawn, docs / "pictures") for file in folder.glob("*.svg")}):
        new, kept = drawn / name, docs / "pictures" / name
        if not (new.exists() and kept.exists() and agree(new.read_text(), kept.read_text())):
            found.append(f"{kept} is out of date. If the code is right, run: docs/refresh pictures")
        if f"(pictures/{name})" not in pages:
            found.append(f"{kept} is on no page")
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.argv[1], sys.argv[2], scratch], check=True)
        sys.exit("\n".join(complaints(Path(scratch), Path(sys.argv[3]))) or None)
