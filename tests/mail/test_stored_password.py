"""setup-excel --smtp asks for the login, and the button and send use it."""

import os
import select
import subprocess
import sys
from contextlib import suppress
from unittest.mock import Mock

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from keyring.backend import KeyringBackend

from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.cli import main, smtp_password
from mdvrp_xl.mail.button_server import chosen_server
from mdvrp_xl.mail.smtp import PASSWORD_VARIABLE, USER_VARIABLE, Server
from mdvrp_xl.system import trust
from mdvrp_xl.workbook.door import PlannerBook
from tests.mail_server import Office, certified, free_port, mail_server
from tests.outside import ROOT

PASSWORD = "clé 'secrète' "
pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")


@pytest.fixture
def office(authority):
    with mail_server(PASSWORD, tls_context=certified(authority), auth_exclude_mechanism=["LOGIN"]) as office:
        yield office


@pytest.fixture
def setup(tmp_path, monkeypatch, capsys):
    """Runs setup-excel, at a terminal where the `answers` are typed, or with none. Returns what it printed."""
    monkeypatch.setattr("mdvrp_xl.mail.button_server._file", lambda: tmp_path / "mail-server.json")
    monkeypatch.setenv("LANGUAGE", "en")

    def run(flags, answers=None, code=0):
        typing = Mock(side_effect=answers or [])
        monkeypatch.setattr("builtins.input", typing)
        monkeypatch.setattr(smtp_password, "getpass", typing)
        monkeypatch.setattr(smtp_password, "_is_at_a_terminal", lambda: answers is not None)
        monkeypatch.setattr(sys, "argv", ["mdvrp-xl", "setup-excel", *flags.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = "".join(capsys.readouterr())
        assert (stop.value.code, typing.call_count) == (code, len(answers or [])), printed
        assert PASSWORD.strip() not in printed
        return printed

    return run


def failures(path, server=None):
    return " ".join(deliver(prepare(PlannerBook(path), server or chosen_server(), again=True)).failures)


def test_it_is_tried_stored_and_used_by_the_button_and_by_send(setup, office, path, tmp_path):
    assert "is stored" in setup(f"--smtp {office.address}", [" planner ", PASSWORD])
    assert (office.logins, office.received) == ([("planner", PASSWORD)], [])
    assert not failures(path)
    assert not failures(path, Server(office.address))
    assert office.logins == [("planner", PASSWORD)] * 3
    assert not any(b"secr" in file.read_bytes() for file in tmp_path.glob("*.json"))


def test_no_other_server_is_offered_it(setup, office, path, authority):
    setup(f"--smtp {office.address}", ["planner", PASSWORD])
    with mail_server(PASSWORD, tls_context=certified(authority)) as other:
        assert f"mdvrp-xl setup-excel --smtp {other.address}" in failures(path, Server(other.address))
    assert not other.logins


@pytest.mark.parametrize("answers", [[""], ["planner", ""], [EOFError], None])
def test_enter_or_no_terminal_chooses_the_server_and_stores_nothing(setup, office, secrets, answers):
    setup(f"--smtp {office.address}", answers)
    assert (chosen_server().place, secrets, office.logins) == (office.address, {}, [])


def test_a_relay_with_no_encryption_is_asked_nothing(setup):
    assert "password" not in setup("--smtp 127.0.0.1:25 --unencrypted", [])


def test_enter_keeps_it_and_typing_changes_it(setup, office, path, secrets):
    setup(line := f"--smtp {office.address}", ["planner", PASSWORD])
    before = dict(secrets)
    assert "stays as it is" in setup(line, ["", ""])
    setup(line)
    assert secrets == before
    office.password = "newer"
    said = failures(path)
    assert "was refused" in said and f"mdvrp-xl setup-excel {line}" in said and PASSWORD not in said
    setup(line, ["", "\x16", "newer"])  # Ctrl+V, where that does not paste
    assert not failures(path)
    assert office.logins[-1] == ("planner", "newer")


def test_a_refused_password_does_not_replace_the_stored_one(setup, office, path):
    setup(line := f"--smtp {office.address}", ["planner", PASSWORD])
    said = setup(line, ["", "hunter2"], code=1)
    assert "was not stored" in said and "hunter2" not in said
    assert not failures(path)


@pytest.mark.parametrize("cause", ["not trusted", "no encryption", "failed"])
def test_where_it_cannot_be_tried_safely_it_is_stored_unsent(setup, authority, secrets, cause):
    options = {"tls_context": certified(trustme.CA())} if cause == "not trusted" else {"auth_require_tls": False}
    with mail_server(PASSWORD, **options) as office:
        address = f"127.0.0.1:{free_port()}" if cause == "failed" else office.address
        assert cause in setup(f"--smtp {address}", ["planner", PASSWORD])
    assert (len(secrets), office.logins) == (1, [])


def test_it_is_forgotten_with_one_that_was_stored_by_hand(setup, office, path, secrets):
    assert "--smtp" in setup("--forget-password", code=2)
    setup(f"--smtp {office.address}", ["planner", PASSWORD])
    secrets["mdvrp-xl:127.0.0.1", "office@example.com"] = PASSWORD
    assert "No password is stored" in setup("--forget-password --smtp mail.example.com:587")
    assert "forgotten" in setup("--forget-password")
    assert (secrets, chosen_server().place) == ({}, office.address)
    assert "mdvrp-xl setup-excel --smtp" in failures(path)


def test_a_store_that_cannot_be_searched_is_tried_with_the_known_names(setup, office, secrets, monkeypatch):
    monkeypatch.setattr(type(secrets), "get_credential", KeyringBackend.get_credential)  # as on macOS
    monkeypatch.setenv(USER_VARIABLE, "another")
    setup(f"--smtp {office.address}", ["planner", PASSWORD])
    secrets.update({("mdvrp-xl:127.0.0.1", user): PASSWORD for user in ("planner", "another", "unknown")})
    assert "mdvrp-xl:127.0.0.1 in Keychain Access" in setup("--forget-password")
    assert list(secrets) == [("mdvrp-xl:127.0.0.1", "unknown")]
    said = setup("--forget-password")
    assert "No password is stored" not in said and "may still be in use" in said


def test_one_that_can_be_searched_loses_every_user(setup, secrets):
    secrets.update({("mdvrp-xl:127.0.0.1", user): PASSWORD for user in ("one", "two")})
    assert "Keychain" not in setup("--forget-password --smtp 127.0.0.1:587")
    assert not secrets


def test_accents_reach_a_server_that_offers_only_login(setup, authority, path):
    with mail_server(PASSWORD, tls_context=certified(authority), auth_exclude_mechanism=["PLAIN"]) as office:
        assert "was refused" in setup(f"--smtp {office.address}", ["andré", "clé"], code=1)
        assert "could not be tried" not in setup(f"--smtp {office.address}", ["andré", PASSWORD])
        assert not failures(path)
    assert office.logins == [("andré", "clé"), ("andré", PASSWORD), ("andré", PASSWORD)]


@pytest.mark.parametrize("password", ["plain", PASSWORD])
@pytest.mark.parametrize(("answer", "code"), [(454, 0), (504, 0), (534, 1), (535, 1)])
def test_only_a_refusal_is_blamed_on_the_password(setup, authority, secrets, monkeypatch, password, answer, code):
    result = AuthResult(success=False, handled=False, message=f"{answer} No")
    monkeypatch.setattr(Office, "authenticate", lambda *_: result)
    with mail_server(password, tls_context=certified(authority)) as office:
        said = setup(f"--smtp {office.address}", ["planner", password], code)
    assert str(answer) in said
    assert ("was refused" in said, not secrets) == (code, code)


@pytest.mark.parametrize("bad", [UnicodeDecodeError("utf-8", b"\xe9", 0, 1, "invalid"), "cl\udce9"])
def test_bytes_that_are_not_utf8_are_asked_for_again(setup, office, bad):
    assert setup(f"--smtp {office.address}", [bad, "planner", bad, PASSWORD]).count("could not be read") == 2
    assert office.logins == [("planner", PASSWORD)]


def test_the_variables_come_first(setup, office, path, monkeypatch):
    setup(f"--smtp {office.address}", ["planner", PASSWORD])
    monkeypatch.setenv(USER_VARIABLE, "another")
    assert "530" in failures(path)
    monkeypatch.setenv(PASSWORD_VARIABLE, "hunter2")
    assert PASSWORD_VARIABLE in failures(path)
    assert office.logins[1:] == [("another", "hunter2")]


@pytest.mark.parametrize("store", ["missing", "locked"])
def test_a_store_that_is_missing_or_locked_is_named(setup, office, path, secrets, monkeypatch, store):
    if store == "missing":
        monkeypatch.setattr(trust, "_PROTECTED", ())
    else:
        monkeypatch.setattr(type(secrets), "get_password", Mock(side_effect=RuntimeError("locked")))
    setup(line := f"--smtp {office.address}", [""])
    for said in (setup(line, ["planner"], code=1), setup("--forget-password", code=1), failures(path)):
        assert "password store is locked or missing" in said
    assert not secrets


def test_a_store_that_fails_on_writing_does_not_give_the_password_away(setup, office, secrets, monkeypatch):
    monkeypatch.setattr(type(secrets), "set_password", Mock(side_effect=ValueError(PASSWORD)))
    assert "No password was stored" in setup(f"--smtp {office.address}", ["planner", PASSWORD], code=1)


@pytest.fixture
def command(tmp_path, office):
    """The real command, with a store that lasts as long as it does."""
    script = (
        "import keyring; from mdvrp_xl.cli import main; from mdvrp_xl.system import trust as p;"
        "from mdvrp_xl.mail import button_server;"
        "from pathlib import Path; from tests.microsoft365 import Store; store = Store();"
        "keyring.get_keyring = lambda: store; p._PROTECTED = (Store.__module__,);"
        f"button_server._file = lambda: Path({str(tmp_path / 'mail-server.json')!r}); main()"
    )
    line = [sys.executable, "-c", script, "setup-excel", "--smtp", office.address]
    return {"args": line, "cwd": ROOT, "env": os.environ | {"LANGUAGE": "en", "PYTHONUTF8": "1"}}


def test_a_script_whose_input_stays_open_is_not_kept_waiting(command):
    with subprocess.Popen(**command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.wait(60) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")
def test_at_a_real_terminal_the_password_does_not_show(command, office):
    ours, theirs = os.openpty()
    shown, answers = b"", [b"andr\xe9", b"planner", b"cl\xe9", PASSWORD.encode()]
    with subprocess.Popen(**command, stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True) as process:
        os.close(theirs)
        with suppress(OSError), os.fdopen(ours, "r+b", 0) as terminal:  # Reading fails once the command ends.
            while select.select([terminal], [], [], 60)[0] and (more := terminal.read(4096)):
                if (shown := shown + more).endswith(b"> "):
                    terminal.write(answers.pop(0) + b"\n")
    assert (process.returncode, office.logins) == (0, [("planner", PASSWORD)])
    assert b"> planner" in shown and b"is stored" in shown and b"secr" not in shown
