"""No module of a crate imports itself by way of others."""

import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CRATES = sorted([ROOT / "src", *ROOT.glob("crates/*/src")])


def paths_of(tree):
    """`a::{b, c::{d, e as f}}` as a::b, a::c::d and a::c::e."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = (group[1] + item.strip() for item in group[2].split(",") if item.strip())
        tree = tree.replace(group[0], ",".join(items), 1)
    return [tuple(path.split(" as ")[0].strip().split("::")) for path in tree.split(",")]


def imports(source):
    """For each module, the modules that define what it names. A parent and its own children count as one."""
    texts = {}
    for file in source.rglob("*.rs"):
        module = tuple(part for part in file.relative_to(source).with_suffix("").parts if part not in ("mod", "lib"))
        if not re.search("tests?$|fuzz", "/".join(module)) and "tests" not in module:
            texts[module] = re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\nmod \w+ \{", file.read_text("utf-8"))[0])

    def absolute(module, path):
        if path[0] == "crate":
            return path[1:]
        if path[0] == "super":
            return absolute(module[:-1], path[1:] if path[1] == "super" else ("self", *path[1:]))
        return module + path[1:] if path[0] == "self" else module + path if (*module, path[0]) in texts else None

    used = {
        module: [absolute(module, path) for tree in re.findall(r"\buse ([^;]+);", text) for path in paths_of(tree)]
        for module, text in texts.items()
    }

    def owner(path):
        module = next(path[:length] for length in range(len(path), -1, -1) if path[:length] in texts)
        name = path[len(module) : len(module) + 1]
        passed_on = [other for other in used[module] if other and other[-1:] == name and other != path]
        return owner(passed_on[0]) if passed_on else module

    graph = {}
    for module, text in texts.items():
        inline = [
            absolute(module, tuple(path.split("::"))) for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", text)
        ]
        owners = {owner(path) for path in used[module] + inline if path}
        graph[module] = {other for other in owners if module[: len(other)] != other}
    return graph


@pytest.mark.parametrize("source", CRATES, ids=lambda source: source.parent.name)
def test_no_circle_of_imports(source):
    graph = imports(source)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
