"""Real MSAL against a stand-in. None of this has met Microsoft's own service."""

import os
import sys
import time
from dataclasses import replace
from email.utils import formatdate

import pytest
import trustme
import typer
from typer.testing import CliRunner

from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.cli import following
from mdvrp_xl.cli.setting_up import setup_excel
from mdvrp_xl.mail.button_server import choose_microsoft365, choose_server, chosen_server
from mdvrp_xl.mail.microsoft365 import graph, sign_in
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.system import trust
from mdvrp_xl.workbook.door import PlannerBook
from tests.mail_server import free_port, mail_server
from tests.microsoft365 import APP, TENANT, USER, error, microsoft365, throttled
from tests.planned import save_plan

T1, T2, T3, BOSS = EVERYONE = ["t1@example.com", "t2@example.com", "t3@example.com", "boss@example.com"]
SIGN_IN, REFRESH = "authorization_code", "refresh_token"


@pytest.fixture
def microsoft(tmp_path, monkeypatch):
    with microsoft365(tmp_path, monkeypatch) as server:
        yield server


@pytest.fixture
def office(microsoft):
    choose_microsoft365(TENANT, APP)
    return microsoft


def due(path, **options):
    return prepare(PlannerBook(path), chosen_server(), **options)


def test_set_up_once_then_send_revise_and_sign_out(path, microsoft, tmp_path, capsys):
    with pytest.raises(InputError, match="setup-excel --microsoft365"):
        following.send(path, microsoft365=True)
    (app := typer.Typer()).command()(setup_excel)
    assert CliRunner().invoke(app, ["--microsoft365"], input=f" {TENANT} \n{APP}\n").exit_code == 0
    following.send(path, microsoft365=True)
    assert "Sent 4 of 4 messages through Microsoft 365." in capsys.readouterr().out
    assert (microsoft.recipients, microsoft.grants) == (EVERYONE, [SIGN_IN])
    assert next(microsoft.received[0].iter_attachments()).get_content().startswith(b"PK")
    files = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert not any(token.encode() in files for token in microsoft.access | microsoft.refresh)
    assert len(sign_in.load_tokens()) > 2560

    with mail_server() as server:
        following.send(path, smtp=server.address)
    assert not server.received
    save_plan(path, {"T1": ["C2", "C1"], "T2": ["C3"], "T3": ["C4"]})
    deliver(due(path))
    assert microsoft.recipients[4:] == [T1, BOSS] and microsoft.received[4]["Subject"].startswith("Revision 1")
    choose_server(None)
    assert sign_in.load_tokens() is None and chosen_server() is None


@pytest.mark.parametrize(
    ("tenant", "app", "user_does", "said"),
    [
        ("example.com/other", APP, "agree", "no Directory"),
        (TENANT, TENANT, "agree", "no Application"),
        ("example.com", APP, "agree", "knows no organisation example.com"),
        (TENANT, APP.replace("2", "3"), "agree", r"\(AADSTS700016: No app\)"),
        (TENANT, APP, "decline", "access_denied"),
        (TENANT, APP, "nothing", "nobody signed in"),
    ],
)
def test_a_set_up_that_fails_says_why_and_changes_nothing(microsoft, monkeypatch, tenant, app, user_does, said):
    microsoft.user_does = user_does
    if user_does == "nothing":
        monkeypatch.setattr(sign_in, "_SECONDS_TO_SIGN_IN", 1)
    with pytest.raises(PlannerError, match=said):
        choose_microsoft365(tenant, app)
    assert chosen_server() is None and sign_in.load_tokens() is None


def test_an_expired_token_is_renewed_and_a_revoked_sign_in_is_asked_for_again(path, microsoft):
    microsoft.lifetime = 1
    assert USER in choose_microsoft365(TENANT, APP)
    microsoft.lifetime = 3600
    assert not deliver(due(path)).failures and microsoft.grants == [SIGN_IN, REFRESH]
    microsoft.access.clear()
    assert not deliver(due(path, again=True)).failures and microsoft.grants[2:] == [REFRESH]
    microsoft.access.clear()
    microsoft.refresh.clear()
    microsoft.user_does = "decline"
    (failure,) = deliver(due(path, again=True)).failures
    assert "sign-in" in failure and len(microsoft.codes) == 1
    microsoft.user_does = "agree"
    assert not deliver(due(path, again=True)).failures and microsoft.recipients == EVERYONE * 3


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has a protected store")
def test_a_store_that_is_not_protected_gets_no_token(path, microsoft, monkeypatch):
    monkeypatch.setattr(trust, "_PROTECTED", ())
    assert "could not be kept" in choose_microsoft365(TENANT, APP)
    assert "could not be kept" in deliver(due(path)).summary
    assert not microsoft.store and microsoft.recipients == EVERYONE


def test_retry_after_is_kept_to_and_a_long_one_stops_the_mail(path, office):
    in_a_minute = formatdate(time.time() + 60, usegmt=True)
    office.faults = {T1: [throttled("7"), throttled(""), throttled(in_a_minute, 503)], T2: [throttled("600")]}
    (failure,) = deliver(due(path)).failures
    assert office.waits[:2] == [7, 4] and 4 < office.waits[2] <= 60
    assert "Wait 10 min" in failure and (office.recipients, office.posts) == ([T1], 5)
    assert not deliver(due(path)).failures and office.recipients == EVERYONE


def test_a_refusal_is_for_one_message_or_for_all(path, office):
    assert "may not send as a@example.com" in deliver(replace(due(path), sender="a@example.com")).failures[0]
    office.faults[T1] = [error(401, "InvalidAuthenticationToken")] * 2
    assert "has a mailbox" in deliver(due(path)).failures[0] and office.posts == 3
    office.faults[T2] = [error(400, "ErrorInvalidRecipients")]
    assert "400 ErrorInvalidRecipients" in deliver(due(path)).failures[0]
    assert not due(path).warnings
    deliver(due(path))
    assert office.recipients == [T1, T3, BOSS, T2]


def test_mail_in_doubt_is_never_repeated_without_a_warning(path, office):
    office.faults = {T1: ["drop"], T2: [error(504, "UnknownError")], T3: [error(503, "UnknownError")]}
    outcome = deliver(due(path))
    assert office.posts == 4 and "Sent Items" in outcome.summary
    assert ["may not have arrived" in failure for failure in outcome.failures] == [True] * 3
    (warning,) = (again := due(path)).warnings
    assert "second copy" in str(warning) and all(team in str(warning) for team in ("T1", "T2", "T3"))
    deliver(again)
    assert office.recipients == [T1, BOSS, T1, T2, T3] and not due(path, again=True).warnings


def test_a_team_that_may_have_its_route_is_told_when_it_loses_it(path, office, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(graph.Microsoft365, "_post", interrupt)
        deliver(due(path))
    assert "second copy" in str(due(path).warnings[0])
    save_plan(path, {"T2": ["C3", "C1", "C2"], "T3": ["C4"]})
    assert any(message.subject.startswith("Revision 1: No stops for T1") for message in due(path).messages)


def test_mail_that_is_too_large_loses_its_maps_and_then_its_attachment(path, office):
    mailing = due(path)
    first, second, third, _summary = mailing.messages
    messages = (
        replace(first, attachment=lambda: os.urandom(2_300_000), without_maps=first.attachment),
        replace(second, attachment=lambda: os.urandom(2_300_000)),
        replace(third, attachment=lambda: os.urandom(2_100_000)),
    )
    outcome = deliver(replace(mailing, messages=messages))
    assert office.posts == 3 and [len([*mail.iter_attachments()]) for mail in office.received] == [1, 0, 1]
    assert "T1 was too large, so its attachment has no maps" in outcome.summary and not outcome.failures
    text = office.received[1].get_body(["plain"]).get_content()
    assert "C3" in text and "too large to send" in text

    office.largest = 1_000_000  # less than is documented, so that it answers 413
    assert "T3 was too large, so it has no attachment" in deliver(replace(mailing, messages=messages[2:])).summary
    office.largest = 10
    assert "even with no attachment" in deliver(due(path)).failures[0]


def test_no_connection_or_a_strange_certificate_leaves_no_doubt(path, office, monkeypatch, tmp_path):
    monkeypatch.setattr(graph, "_SEND_MAIL", f"https://127.0.0.1:{free_port()}/")
    (failure,) = deliver(due(path)).failures
    assert "cannot be reached" in failure
    trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
    (failure,) = deliver(due(path)).failures
    assert "not trusted" in failure and not due(path).warnings
