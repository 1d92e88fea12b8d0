"""Checks that each link of some Markdown pages to a file of the project, or to a heading, finds it.

    links.py PAGE...
"""

import re
import sys
from pathlib import Path

FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)")


def anchors(page: Path) -> set[str]:
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> list[str]:
    prose = re.sub(r"`[^`]*`", "", FENCED.sub("", page.read_text()))
    broken = []
    for link in LINK.finditer(prose):
        target = page.parent / link[1] if link[1] else page
        if not target.exists() or (link[2] and link[2] not in anchors(target)):
            broken.append(f"{page}: there is no {link[0][2:-1]}")
    return broken


if __name__ == "__main__":
    sys.exit("\n".join(line for page in sys.argv[1:] for line in broken_links(Path(page))) or None)
