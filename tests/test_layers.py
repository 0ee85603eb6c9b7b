"""Imports point one way, as docs/architecture.md says, no package is outsized, and each type has a name of its own."""

import ast
import re
from collections import Counter, defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.outside import ROOT

PACKAGE = ROOT / "mdvrp_xl"
FOR_ALL = {"i18n", "model", "system"}
MAY_IMPORT = {
    "i18n": set(),
    "model": set(),
    "solver": set(),
    "review": {"jobs"},
    "presentation": set(),
    "system": set(),
    "jobs": set(),
    "xlsx": set(),
    "workbook": {"presentation", "xlsx", "jobs"},
    "output": {"presentation", "workbook", "xlsx"},
    "intake": {"workbook", "xlsx", "jobs"},
    "travel_times": {"workbook", "xlsx"},
    "geocoding": {"travel_times", "workbook", "xlsx"},
    "sample": {"workbook"},
    "study": {"solver", "review"},
    "slots": {"solver", "review"},
    "mail": {"presentation", "workbook", "xlsx", "output"},
    "app": {
        "solver",
        "review",
        "presentation",
        "workbook",
        "travel_times",
        "sample",
        "study",
        "slots",
        "mail",
        "xlsx",
        "output",
        "intake",
        "geocoding",
        "jobs",
    },
    "excel": {"app", "presentation", "workbook", "mail", "solver", "sample", "xlsx", "output"},
    "cli": {"app", "workbook", "presentation", "travel_times", "mail", "excel"},
    "api": {"app", "workbook", "presentation"},
    "__init__": {"api"},
    "__main__": {"cli"},
}


MODULES = {
    ".".join(source.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): source
    for source in PACKAGE.rglob("*.py")
}


@cache
def parsed(source):
    return ast.parse(source.read_bytes())


def imported_modules(tree, package):
    """The modules of mdvrp_xl that a module of `package` imports, in any form, also inside a function."""
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            names += [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
    return {".".join(name if ".".join(name) in MODULES else name[:-1]) for name in names if name[0] == "mdvrp_xl"}


@cache
def imports_of(source):
    return imported_modules(parsed(source), ".".join(source.relative_to(ROOT).parent.parts))


def parts(modules):
    return {module.split(".")[1] for module in modules if "." in module}


@pytest.mark.parametrize(
    "line",
    [
        "import mdvrp_xl.cli",
        "import mdvrp_xl.cli.run as run",
        "from mdvrp_xl import cli",
        "from mdvrp_xl.cli.run import command",
        "from .. import cli",
        "def later():\n    from ..cli import run",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert parts(imported_modules(ast.parse(line), "mdvrp_xl.model")) == {"cli"}


@pytest.mark.parametrize("part", sorted({source.relative_to(PACKAGE).parts[0] for source in PACKAGE.rglob("*.py")}))
def test_a_part_imports_only_those_below_it(part):
    path = PACKAGE / part
    for source in path.rglob("*.py") if path.is_dir() else [path]:
        assert parts(imports_of(source)) - {path.stem} - FOR_ALL <= MAY_IMPORT[path.stem], source


def circle(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    imports = {module: imports_of(source) - {module} for module, source in MODULES.items()}
    assert circle(imports) == []
    assert "mdvrp_xl.api" in circle(imports | {"mdvrp_xl.model.errors": {"mdvrp_xl.api"}})


def test_no_type_name_is_defined_twice():
    places = defaultdict(list)
    for source in PACKAGE.rglob("*.py"):
        for node in parsed(source).body:
            is_alias = isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
            name = node.targets[0].id if is_alias else node.name if isinstance(node, ast.ClassDef) else ""
            if re.fullmatch(r"_?[A-Z][a-z]\w*", name):
                places[name.lstrip("_")].append(source.name)
    assert "Problem" in places
    assert {name: files for name, files in places.items() if len(files) > 1} == {}


def test_no_package_has_a_third_of_the_code():
    lines = Counter()
    for source in PACKAGE.rglob("*.py"):
        lines[source.relative_to(PACKAGE).parts[0]] += len(source.read_bytes().splitlines())
    assert 3 * max(lines.values()) < lines.total(), lines
