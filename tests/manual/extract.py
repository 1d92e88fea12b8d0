"""Turns the ```cpp blocks of some Markdown pages into one program that runs them all.

    extract.py OUTPUT DATA_FOLDER PAGE...

A block is a whole program, or else statements with `cc`, the path `data` and all that the page's
earlier blocks declared in scope. Its includes, types and functions move out of the statements. A block
that reads a file which is not among the bundled data is compiled but not run, and nothing sees its names.
A .cpp file counts as a page of one block. The program prints a `marker` before each block's output.
It reads the data from examples/data, so that no output holds the checkout's path.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

BLOCK = re.compile(r"^```cpp\n(.*?)^```", re.MULTILINE | re.DOTALL)
DECLARATION = re.compile(
    r"(template|struct|class|enum|concept|namespace \w+ \{|namespace \{)"
    r"(?!\w)|(?!(for|if|while|switch|try|else|do)\b)[\w:<>,&* ]+ [\w:]+\(.*(\) (const )?\{.*|,)$"
)
MAIN = re.compile(r"^int main\((.*?)\)", re.MULTILINE)
READ = re.compile(r'read_\w+\([^"\n]*"([^"]+)"')


def marker(page: Path, line: int) -> str:
    return f"--- {page.name}:{line}"


def first_line(block: re.Match[str]) -> int:
    return block.string.count("\n", 0, block.start(1)) + 1


def blocks_of(page: Path) -> Iterator[tuple[str, int]]:
    """Each block's code, and the number of its first line."""
    if page.suffix == ".cpp":
        yield page.read_text(), 1
    else:
        yield from ((block[1], first_line(block)) for block in BLOCK.finditer(page.read_text()))


def end_of_declaration(lines: list[str], first: int) -> int:
    """The line after the declaration at `first`; `first` itself if a statement starts there."""
    depth, has_body = 0, False
    for number in range(first, len(lines)):
        code = lines[number].split("//")[0].rstrip()
        has_body = has_body or bool(re.search(r"\) (const )?\{", code))
        depth += code.count("{") - code.count("}")
        if depth == 0 and code.endswith(("}", ";")) and not code.endswith("},"):
            is_keyword = re.match(r"template|struct|class|enum|concept|namespace", lines[first])
            return number + 1 if is_keyword or (has_body and code.endswith("}")) else first
    return first


def as_program(lines: list[str]) -> tuple[list[str], list[str]]:
    """A whole program as a function, and the call of it."""
    text = "\n".join(lines)
    main = MAIN.search(text)
    assert main
    # Only main may end without a return.
    body = re.sub(r"^\}", "return 0; }", text[main.end() :], flags=re.MULTILINE)
    renamed = f"{text[: main.start()]}int program({main[1]}){body}"
    return renamed.splitlines(), ["program(2, arguments)" if main[1] else "program()"]


def as_statements(lines: list[str]) -> tuple[list[str], list[str]]:
    """The declarations that a function cannot hold, and the rest. Both keep their line numbers."""
    outside, inside = [""] * len(lines), list(lines)
    number = 0
    while number < len(lines):
        end = end_of_declaration(lines, number) if DECLARATION.match(lines[number]) else number
        outside[number:end], inside[number:end] = lines[number:end], outside[number:end]
        number = max(end, number + 1)
    return outside, inside


def translate(page: Path, data: Path) -> str:
    """The page's declarations and a function `run`. Errors name the page's own lines."""
    declarations, statements, open_scopes = [], [], 0
    for code, first in blocks_of(page):
        lines = ["" if line.startswith("#include") else line for line in code.splitlines()]
        outside, inside = as_program(lines) if MAIN.search(code) else as_statements(lines)
        place, name = f'#line {first} "{page}"', f"line{first}"
        declarations += [f"namespace {name} {{", place, *outside, f"}} using namespace {name};"]
        if MAIN.search(code):
            declarations[-1], inside = "}", [f"if ({name}::{inside[0]} != 0) std::exit(1);"]
        if page.suffix == ".cpp" or all((data / Path(file).name).exists() for file in READ.findall(code)):
            statements += [f'{{ begin_block("{marker(page, first)}");', place, *inside]
            open_scopes += 1
        else:
            statements += ["if (false) {", place, *inside, "}"]
    return "\n".join([*declarations, "void run() {", *statements, "}" * open_scopes, "}"])


def main(output: Path, data: Path, pages: list[Path]) -> None:
    code = "".join(block for page in pages for block, _ in blocks_of(page))
    program = [
        "#include <creditcycle/creditcycle.hpp>\n#include <cstdlib>",
        "#include <filesystem>\n#include <iostream>",
        *sorted(set(re.findall(r"^#include .*", code, re.MULTILINE))),
        "namespace cc = creditcycle;",
        'char folder[] = "examples/data";',
        "const std::filesystem::path data = folder;",
        "char* arguments[] = {folder, folder, nullptr};",
        "void begin_block(const char* marker) {",
        "  std::cout.copyfmt(std::ios(nullptr));",
        "  std::cout << '\\n' << marker << std::endl;",
        "}",
        *(f"namespace page{n} {{\n{translate(page, data)}\n}}" for n, page in enumerate(pages)),
        "int main() {",
        *(f"  page{n}::run();" for n in range(len(pages))),
        "}\n",
    ]
    output.write_text("\n".join(program))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), [Path(page) for page in sys.argv[3:]])
