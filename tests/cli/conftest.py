import sys
from subprocess import CompletedProcess

import pytest

from mdvrp_xl import cli


@pytest.fixture
def mdvrp_xl(monkeypatch, capsys):
    """Runs a command in this process, which spares a second or two of imports."""
    monkeypatch.setattr(cli, "collect_seldom", lambda: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mdvrp-xl", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            cli.main()
        return CompletedProcess(arguments, end.value.code, *capsys.readouterr())

    return run
