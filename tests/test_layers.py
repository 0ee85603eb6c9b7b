"""Imports point one way, as docs/architecture.md says, and each type has a name of its own."""

import ast
import re
from collections import Counter, defaultdict

import pytest

from tests.outside import ROOT

PACKAGE = ROOT / "mdvrp_xl"
FOR_ALL = {"i18n", "model", "system"}
MAY_IMPORT = {
    "i18n": set(),
    "model": set(),
    "solver": set(),
    "review": set(),
    "presentation": set(),
    "system": set(),
    "jobs": set(),
    "xlsx": set(),
    "workbook": {"presentation", "xlsx", "jobs"},
    "output": {"presentation", "workbook", "xlsx"},
    "intake": {"workbook", "xlsx", "jobs", "mail"},
    "travel_times": {"workbook", "xlsx"},
    "geocoding": {"travel_times", "workbook", "xlsx"},
    "sample": {"workbook"},
    "study": {"solver", "review"},
    "mail": {"presentation", "workbook", "xlsx", "output"},
    "app": {
        "solver",
        "review",
        "presentation",
        "workbook",
        "travel_times",
        "sample",
        "study",
        "mail",
        "xlsx",
        "output",
        "intake",
        "geocoding",
        "jobs",
    },
    "excel": {"app", "presentation", "workbook", "mail", "solver", "sample", "xlsx", "output"},
    "cli": {"app", "presentation", "travel_times", "mail", "excel"},
    "api": {"app", "presentation"},
    "__init__": {"api"},
    "__main__": {"cli"},
}


def imported_parts(source, package):
    """The parts of mdvrp_xl that a module of `package` imports, in any form."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            names += [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
    return {name[1] for name in names if name[0] == "mdvrp_xl" and len(name) > 1}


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
    assert imported_parts(line, "mdvrp_xl.model") == {"cli"}


@pytest.mark.parametrize("part", sorted({source.relative_to(PACKAGE).parts[0] for source in PACKAGE.rglob("*.py")}))
def test_a_part_imports_only_those_below_it(part):
    path = PACKAGE / part
    for source in path.rglob("*.py") if path.is_dir() else [path]:
        imported = imported_parts(source.read_text(encoding="utf-8"), ".".join(source.relative_to(ROOT).parent.parts))
        assert imported - {path.stem} - FOR_ALL <= MAY_IMPORT[path.stem], source


def test_no_type_name_is_defined_twice():
    places = defaultdict(list)
    for source in PACKAGE.rglob("*.py"):
        for node in ast.parse(source.read_text(encoding="utf-8")).body:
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
