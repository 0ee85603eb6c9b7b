"""The licences arrive, and nothing that the planner needs was left out."""

import os
import tarfile

import pytest

from installer.bundled import read_parts

pytestmark = pytest.mark.windows

LOAD_EVERY_LIBRARY = """
import ctypes, os, pathlib, sys
program = pathlib.Path(sys.prefix)
libraries = program / "Lib" / "site-packages"
for folder in [*libraries.glob("*.libs"), libraries / "pywin32_system32"]:
    os.add_dll_directory(folder)
for file in [*program.rglob("*.pyd"), *libraries.glob("*.libs/*.dll")]:
    ctypes.WinDLL(str(file))
"""
IMPORT_EVERY_MODULE = """
import importlib, pkgutil, mdvrp_xl
for module in pkgutil.walk_packages(mdvrp_xl.__path__, "mdvrp_xl."):
    if not module.name.endswith("__main__") and ".templates" not in module.name:
        importlib.import_module(module.name)
import keyring.backends.Windows, msal, win32com.client.makepy, win32gui, win32timezone, xlwings._xlwindows
assert win32com.client.Dispatch("Scripting.FileSystemObject").FolderExists("C:/")
"""
DRAW_AND_CLUSTER = """
import io
from sklearn.cluster import KMeans
from mdvrp_xl.output.street_map.lettering import as_drawn, lettered
lettered("Vaduz", 12, "000000").save(io.BytesIO(), "PNG")
assert as_drawn("\\u0628\\u0627") == "\\ufe8e\\ufe91"
assert len(set(KMeans(2).fit_predict([[0], [1], [9]]))) == 2
"""


@pytest.mark.parametrize(
    "script", [LOAD_EVERY_LIBRARY, IMPORT_EVERY_MODULE, DRAW_AND_CLUSTER], ids=["libraries", "modules", "drawing"]
)
def test_what_is_installed_loads(installed, script):
    installed.run("-P", "-c", script, program=installed.python)


def test_the_builder_of_borders_starts(installed):
    """The planner goes on without borders, so a plan would not show that it cannot."""
    libraries = installed.program / "Lib" / "site-packages"
    environment = os.environ | {"PATH": str(libraries / "pyvalhalla.libs")}
    installed.run("--help", program=libraries / "valhalla" / "bin" / "valhalla_build_admins.exe", env=environment)


def test_each_part_has_its_notice_and_its_source(installed):
    licences = installed.program / "licences"
    index, places = ((licences / name).read_text("utf-8") for name in ("README.txt", "SOURCES.txt"))
    for part in read_parts():
        assert f"\n{part.title}: " in index
        assert any(file.is_file() for file in (licences / part.name).rglob("*"))
        if part.source:
            (archive,) = (licences / "sources").glob(f"{part.source}*")
            assert archive.name in places
            assert tarfile.is_tarfile(archive)


def test_lxml_has_the_listed_libiconv(installed):
    """Its version is not in the file as text, so the build cannot check it."""
    script = "from lxml import etree; print(*etree.ICONV_COMPILED_VERSION, sep='.')"
    version = installed.run("-c", script, program=installed.python).decode().strip()
    assert f"lxml/libiconv {version}" in [part.title for part in read_parts()]
