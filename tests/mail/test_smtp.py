from functools import partial
from unittest.mock import Mock

import pytest
import trustme
import truststore

from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.cli import following
from mdvrp_xl.mail import smtp
from mdvrp_xl.mail.smtp import PASSWORD_VARIABLE, USER_VARIABLE, Server
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.workbook.door import PlannerBook
from tests.mail_server import certified, free_port, mail_server
from tests.planned import type_in

EVERYONE = ["t1@example.com", "t2@example.com", "t3@example.com", "boss@example.com"]
pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")


def send(path, address, **options):
    return deliver(prepare(PlannerBook(path), Server(address, **options)))


@pytest.mark.parametrize("password", ["secret", "clé secrète"])
def test_starttls_and_a_login_from_the_environment(path, authority, monkeypatch, password):
    monkeypatch.setenv(USER_VARIABLE, "planner")
    monkeypatch.setenv(PASSWORD_VARIABLE, password)
    with mail_server(password, tls_context=certified(authority), require_starttls=True) as office:
        assert not send(path, office.address).failures
    assert (office.recipients, office.logins) == (EVERYONE, [("planner", password)])
    message = office.received[0][1]
    assert message["From"] == "office@example.com" and message["Date"] and message["Message-ID"]
    assert "X-Unsent" not in message


def test_tls_from_the_start_and_a_login_from_the_keyring(path, authority, secrets):
    secrets["mdvrp-xl:127.0.0.1", "office@example.com"] = "secret"
    with mail_server("secret", ssl_context=certified(authority), auth_require_tls=False) as office:
        assert not send(path, f"smtps://{office.address}").failures
    assert office.recipients == EVERYONE


@pytest.mark.parametrize("fault", ["unknown authority", "another name"])
def test_a_certificate_that_is_not_trusted_stops_everything(path, authority, monkeypatch, fault):
    monkeypatch.setenv(PASSWORD_VARIABLE, "secret")
    context = certified(trustme.CA()) if fault == "unknown authority" else certified(authority, "mail.example.com")
    with mail_server("secret", tls_context=context) as office:
        (failure,) = send(path, office.address).failures
    assert "not trusted" in failure and not office.logins and not office.received


def test_a_password_never_goes_over_an_unencrypted_link(path, monkeypatch, secrets):
    secrets["mdvrp-xl:127.0.0.1", "office@example.com"] = "secret"
    with mail_server("secret", auth_require_tls=False) as office:
        assert "530" in send(path, office.address, unencrypted=True).failures[0]
        monkeypatch.setenv(PASSWORD_VARIABLE, "secret")
        assert "no encryption" in send(path, office.address, unencrypted=True).failures[0]
    assert not office.logins and not office.received


def test_a_relay_elsewhere_with_no_encryption_must_be_asked_for(path, monkeypatch):
    monkeypatch.setattr(smtp, "is_this_computer", lambda host: False)
    with mail_server() as office:
        (failure,) = send(path, office.address).failures
        assert "no encryption" in failure and "--" not in failure
        with pytest.raises(PlannerError, match="add --unencrypted"):
            following.send(path, smtp=office.address)
        assert not office.received
        assert not send(path, office.address, unencrypted=True).failures


def test_a_wrong_password_is_not_tried_for_each_message(path, authority, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, "hunter2")
    with mail_server("secret", tls_context=certified(authority), auth_exclude_mechanism=["LOGIN"]) as office:
        (failure,) = send(path, office.address).failures
    assert "Check the password" in failure and "hunter2" not in failure and len(office.logins) == 1


@pytest.mark.parametrize(
    ("fault", "said"),
    [("refuse", "550 No such user"), ("reject", "552"), ("drop", "dropped"), ("stall", "did not answer")],
)
def test_one_failure_is_named_the_others_go_and_a_retry_sends_only_that_one(path, fault, said):
    with mail_server() as office:
        office.faults["t2@example.com"] = fault
        (failure,) = send(path, office.address, timeout=2).failures
        assert "T2 <t2@example.com>" in failure and said in failure
        assert office.recipients == ["t1@example.com", "t3@example.com", "boss@example.com"]
        office.faults.clear()
        assert not send(path, office.address).failures
    assert office.recipients[3:] == ["t2@example.com"]
    assert "Revision" not in office.received[-1][1]["Subject"]


def test_of_two_addresses_only_the_refused_one_is_tried_again(path):
    type_in(path, "Teams", C2="t1@example.com; mate@example.com")
    with mail_server() as office:
        office.faults["mate@example.com"] = "refuse"
        assert send(path, office.address).failures
        office.faults.clear()
        send(path, office.address)
    assert office.recipients == [*EVERYONE, "mate@example.com"]


def test_a_draft_does_not_count_as_sent_but_sent_mail_needs_no_draft(path):
    deliver(prepare(PlannerBook(path)))
    with mail_server() as office:
        send(path, office.address)
    assert office.recipients == EVERYONE and not prepare(PlannerBook(path)).messages


def test_a_server_that_is_not_there_is_one_failure(path):
    (failure,) = send(path, f"127.0.0.1:{free_port()}").failures
    assert all(address in failure for address in EVERYONE)


@pytest.mark.parametrize("address", ["", "host:port", "host:99999", "http://host", "me:secret@host:587", "a..b:25"])
def test_a_server_must_be_host_and_port(address):
    with pytest.raises(InputError, match="HOST:PORT") as refusal:
        Server(address)
    assert "secret" not in str(refusal.value)


def test_the_exit_codes_of_the_command(mdvrp_xl, path):
    run = partial(mdvrp_xl, "send", path)
    with mail_server() as office:
        assert run("--smtp", office.address, "--drafts", path.parent).returncode == 2
        office.faults["t3@example.com"] = "refuse"
        partly = run("--smtp", office.address)
        assert (partly.returncode, "Sent 3 of 4" in partly.stdout, "Failed for T3" in partly.stderr) == (1, True, True)
        office.faults.clear()
        assert run("--smtp", office.address).returncode == 0


@pytest.mark.parametrize(
    "answer",
    [
        (550, b"5.7.30 Basic authentication is not supported for Client Submission."),
        (535, b"5.7.139 Authentication unsuccessful, SmtpClientAuthentication is disabled for the Tenant."),
    ],
)
def test_where_microsoft_365_takes_no_password_the_password_is_not_blamed(path, authority, monkeypatch, answer):
    monkeypatch.setenv(PASSWORD_VARIABLE, "secret")
    monkeypatch.setattr(smtp.smtplib.SMTP, "login", Mock(side_effect=smtp.smtplib.SMTPAuthenticationError(*answer)))
    with mail_server("secret", tls_context=certified(authority)) as office:
        (failure,) = send(path, office.address).failures
    assert "setup-excel --microsoft365" in failure and "Check the password" not in failure


def test_with_no_certificate_file_the_system_is_asked(path, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.delenv("SSL_CERT_DIR", raising=False)
    assert isinstance(smtp.trusting_context(), truststore.SSLContext)
    with mail_server(tls_context=certified(trustme.CA())) as office:
        assert "not trusted" in send(path, office.address).failures[0]
