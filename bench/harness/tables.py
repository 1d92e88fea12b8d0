"""Tables that read well on a terminal and are also Markdown."""

Row = dict[str, str]


def duration(seconds: float) -> str:
    for unit, size in (("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3)):
        if seconds < 999.5 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


def ratio(value: float) -> str:
    return f"{value:,.0f}x" if value >= 9.95 else f"{value:.2g}x" if value < 1 else f"{value:.1f}x"


def memory(megabytes: float) -> str:
    return f"{megabytes:,.0f} MB"


def render(title: str, rows: list[Row]) -> str:
    """The columns are the rows' keys. Those that hold figures are aligned right."""
    columns = list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))
    widths = {c: max(len(c), 3, *(len(row.get(c, "")) for row in rows)) for c in columns}
    right = {c: any(row.get(c, "")[:1].isdigit() for row in rows) for c in columns}

    def line(row: Row) -> str:
        cells = (f"{row.get(c, ''):{'>' if right[c] else '<'}{widths[c]}}" for c in columns)
        return f"| {' | '.join(cells)} |"

    rule = {c: "-" * (widths[c] - 1) + (":" if right[c] else "-") for c in columns}
    return "\n".join([f"### {title}", "", *map(line, [{c: c for c in columns}, rule, *rows]), ""])
