import json
import os
import subprocess
import sys
import zipfile

import pytest

from mdvrp_xl.i18n import languages
from tests.outside import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def site(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    return tmp_path / "site"


def test_a_week_of_clicks_gives_what_the_commands_give(site, tmp_path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (site, ROOT)))}
    command = [sys.executable, "-B", "-m", "tests.excel.week", site]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_the_wheel_makes_and_plans_a_macro_workbook_away_from_the_checkout(site, tmp_path):
    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_DISABLE_JIT": "1"}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert python("-c", "import mdvrp_xl; print(mdvrp_xl.__file__)").startswith(str(tmp_path))
    assert (tmp_path / "site/mdvrp_xl/py.typed").exists()
    assert python("-c", "from mdvrp_xl.i18n import languages; print(*languages())").split() == list(languages())
    python("-m", "mdvrp_xl", "init", "day.xlsm", "--sample")
    plan = json.loads(python("-m", "mdvrp_xl", "run", "day.xlsm", "--method=paper", "--time-limit=1", "--json=-"))
    assert plan["kpis"]["priority_served"] == plan["kpis"]["priority"] > 0
    assert "xl/vbaProject.bin" in zipfile.ZipFile(tmp_path / "day.xlsm").namelist()
