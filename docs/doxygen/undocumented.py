"""Lists the public names that have no `///` comment, from Doxygen's XML, and fails if there are any.

    undocumented.py XML_FOLDER

These need no comment of their own: a function that is defaulted or deleted, a destructor, a copy or
move constructor or assignment, a deduction guide, an override, a friend that hands out something of
`detail`, an overload of a function that has a comment in the same scope and file, and the few members
that mean the same in every class, which front.md explains once.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, parse

TYPES = ("class", "struct", "union", "concept")
COMMON_MEMBERS = ("Scalar", "Fit", "converged", "layout", "to_record", "from_record")


@dataclass(frozen=True, order=True)
class Name:
    file: str
    line: int
    kind: str
    name: str
    has_comment: bool


def text(element: Element, path: str) -> str:
    return "".join(part for found in element.findall(path) for part in found.itertext()).strip()


def name_of(element: Element, kind: str, name: str, placed: Element) -> Name:
    """`placed` is the element itself, or the enumeration of an enumerator, which has no place."""
    place = placed.findall("location")[0].attrib
    comment = text(element, "briefdescription") + text(element, "detaileddescription")
    return Name(place["file"], int(place["line"]), kind, name.removeprefix("creditcycle::"), bool(comment))


def is_exempt(function: Element, scope: str) -> bool:
    name, arguments = text(function, "name"), text(function, "argsstring")
    own = re.escape(scope.split("<")[0].split("::")[-1])
    takes_own_type = re.match(rf"\((const )?{own} ?&{{0,2}} ?\w*\)", arguments)
    return bool(
        name.startswith("~")
        or (name[0].isupper() and f"-> {name}<" in arguments.replace(" <", "<"))
        or re.search(r"= ?(default|delete)$|\boverride\b", arguments)
        or (re.fullmatch(f"{own}|operator=", name) and takes_own_type)
    )


def names_in(compound: Element) -> Iterator[Name]:
    scope, kind = text(compound, "compoundname"), compound.attrib["kind"]
    if compound.get("prot") == "private":
        return
    if kind in TYPES:
        yield name_of(compound, kind, scope, compound)
    for member in compound.iter("memberdef"):
        member_kind, name = member.attrib["kind"], text(member, "name")
        if member_kind == "friend":
            if not text(member, "argsstring") or "detail::" in text(member, "definition"):
                continue
            member_kind = "function"
        elif member.get("prot") == "private":
            continue
        if member_kind == "define" and "/detail/" in member.findall("location")[0].attrib["file"]:
            continue
        if kind in TYPES and name in COMMON_MEMBERS:
            continue
        if member_kind == "function" and is_exempt(member, scope):
            continue
        qualified = name if kind == "file" else f"{scope}::{name}"
        yield name_of(member, member_kind, qualified, member)
        for value in member.findall("enumvalue"):
            yield name_of(value, "enumerator", f"{qualified}::{text(value, 'name')}", member)


def undocumented(names: set[Name]) -> list[Name]:
    covered = {(n.file, n.name) for n in names if n.has_comment and n.kind in ("function", "define")}
    return sorted(n for n in names if not n.has_comment and (n.file, n.name) not in covered)


def main(folder: Path) -> int:
    names = {
        name
        for entry in parse(folder / "index.xml").getroot()
        if entry.attrib["kind"] in (*TYPES, "namespace", "file", "group")
        for compound in parse(folder / f"{entry.attrib['refid']}.xml").getroot()
        for name in names_in(compound)
    }
    missing = undocumented(names)
    for name in missing:
        print(f"{name.file}:{name.line}: {name.kind} {name.name}")
    print(f"{len(missing)} of {len(names)} public names lack a comment.", file=sys.stderr)
    return 1 if missing or not names else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
