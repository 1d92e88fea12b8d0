"""Turns the ```cpp blocks of some Markdown pages into one program that runs them all.

    extract.py OUTPUT DATA_FOLDER PAGE...

A block is the body of a function, with `cc` and the path `data` in scope, or else a whole program.
Its includes, types and functions move out of the body. A block that reads a CSV file which is not
among the bundled data is compiled but not run.
"""

import re
import sys
from pathlib import Path

BLOCK = re.compile(r"^```cpp\n(.*?)^```", re.MULTILINE | re.DOTALL)
DECLARATION = re.compile(
    r"(template|struct|class|enum|concept|namespace \w+ \{|namespace \{)"
    r"(?!\w)|(?!(for|if|while|switch|try|else|do)\b)[\w:<>,&* ]+ [\w:]+\(.*(\) (const )?\{.*|,)$"
)
MAIN = re.compile(r"^int main\((.*?)\)", re.MULTILINE)
READ = re.compile(r'read_\w+\([^"\n]*"([^"]+)"')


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


def translate(code: str, page: Path, first_line: int) -> str:
    """The block as declarations and a function `run`. Errors name the page's own lines."""
    lines = ["" if line.startswith("#include") else line for line in code.splitlines()]
    start = f'#line {first_line} "{page}"'
    if main := MAIN.search(code):
        outside = [MAIN.sub(r"void program(\1)", line) for line in lines]
        if re.search(r"^ +return \w", code[main.end() :], re.MULTILINE):
            outside = [MAIN.sub(r"int program(\1)", line) for line in lines]
        inside = ["program(2, arguments);" if main[1] else "program();"]
    else:
        outside, inside = [""] * len(lines), list(lines)
        number = 0
        while number < len(lines):
            end = end_of_declaration(lines, number) if DECLARATION.match(lines[number]) else number
            outside[number:end], inside[number:end] = lines[number:end], outside[number:end]
            number = max(end, number + 1)
    return "\n".join([start, *outside, "void run() {", start, *inside, "}"])


def main(output: Path, data: Path, pages: list[Path]) -> None:
    includes = {"#include <creditcycle/creditcycle.hpp>", "#include <filesystem>", "#include <iostream>"}
    blocks, calls = [], []
    for page in pages:
        text = page.read_text()
        for match in BLOCK.finditer(text):
            code, line = match[1], text.count("\n", 0, match.start()) + 2
            name = f"block{len(blocks)}"
            includes.update(re.findall(r"^#include .*", code, re.MULTILINE))
            blocks.append(f"namespace {name} {{\n{translate(code, page, line)}\n}}")
            if all((data / Path(file).name).exists() for file in READ.findall(code)):
                calls.append(f'  std::cout << "\\n--- {page.name}:{line}" << std::endl;\n  {name}::run();')
    program = [
        *sorted(includes),
        "namespace cc = creditcycle;",
        f'const std::filesystem::path data = "{data}";',
        f'char folder[] = "{data}";',
        "char* arguments[] = {folder, folder, nullptr};",
        *blocks,
        "int main() {",
        *calls,
        "}\n",
    ]
    output.write_text("\n".join(program))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), [Path(page) for page in sys.argv[3:]])
