"""Compares the ```output blocks of some pages with what their code prints, or rewrites them.

    outputs.py check|rewrite PROGRAM PAGE...

PROGRAM is what extract.py made of the pages. An output block shows the ```cpp block before it.
"""

import difflib
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from extract import BLOCK, first_line, marker

OUTPUT = re.compile(r"^```output\n(.*?)^```", re.MULTILINE | re.DOTALL)
MARKER = re.compile(r"\n(--- \S+:\d+)\n")
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
RELATIVE_TOLERANCE = Decimal("1e-5")
NOISE = Decimal("1e-12")  # What rounding may leave where the exact result is 0.


def numbers_agree(first: str, second: str) -> bool:
    """To five digits, or to one in the last decimal, since another compiler may round the other way."""
    a, b = Decimal(first), Decimal(second)
    last_place = min(int(a.as_tuple().exponent), int(b.as_tuple().exponent))
    rounding = Decimal(10) ** last_place if last_place < 0 else Decimal(0)
    return abs(a - b) <= max(rounding, RELATIVE_TOLERANCE * abs(a), NOISE)


def agree(first: str, second: str) -> bool:
    """Whether two texts are the same but for rounding, and for the spaces that align columns."""
    ours, theirs = NUMBER.split(first), NUMBER.split(second)
    words = [[part.replace(" ", "") for part in parts[::2]] for parts in (ours, theirs)]
    return words[0] == words[1] and all(map(numbers_agree, ours[1::2], theirs[1::2]))


def by_block(printed: str) -> dict[str, str]:
    """The program's output by marker, without blank lines around it or spaces at the lines' ends."""
    parts = MARKER.split(re.sub(r" +$", "", printed, flags=re.MULTILINE))
    return {name: text.strip("\n") + "\n" for name, text in zip(parts[1::2], parts[2::2]) if text.strip()}


def refreshed(page: Path, text: str, printed: dict[str, str]) -> tuple[str, list[str]]:
    """The page's text with the present output, and a complaint for each block that it changes."""
    complaints: list[str] = []

    def present(shown: re.Match[str]) -> str:
        place = f"{page}:{first_line(shown) - 1}"
        code = [marker(page, first_line(block)) for block in BLOCK.finditer(text, 0, shown.start())]
        if not code or code[-1] not in printed:
            raise SystemExit(f"{place}: the cpp block before this output is not run, or prints nothing")
        actual = printed[code[-1]]
        if not agree(shown[1], actual):
            lines = shown[1].splitlines(), actual.splitlines()
            complaints.extend(difflib.unified_diff(*lines, place, "what the code prints", lineterm=""))
        return f"```output\n{actual}```"

    return OUTPUT.sub(present, text), complaints


def main(mode: str, program: str, pages: list[Path]) -> None:
    run = subprocess.run([program], stdout=subprocess.PIPE, text=True)
    if run.returncode != 0:
        sys.exit(f"The manual's code failed in {MARKER.findall(run.stdout)[-1:]}")
    printed, complaints = by_block(run.stdout), []
    for page in pages:
        text, differences = refreshed(page, page.read_text(), printed)
        if mode != "rewrite":
            complaints += differences
        elif text != page.read_text():
            page.write_text(text)
            print(f"Rewrote {page}")
    if complaints:
        sys.exit("\n".join([*complaints, "If the new output is right, run: docs/refresh outputs"]))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], [Path(page) for page in sys.argv[3:]])
