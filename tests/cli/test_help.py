import subprocess
import sys


def test_help_waits_for_no_big_library():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "mdvrp_xl", "--help"], capture_output=True)
    imported = {line.split()[-1] for line in done.stderr.splitlines()}
    assert b"typer" in imported and not imported & {b"numpy", b"openpyxl", b"pydantic"}
