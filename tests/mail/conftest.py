import keyring
import pytest
import trustme

from mdvrp_xl.mail.smtp import PASSWORD_VARIABLE, USER_VARIABLE
from mdvrp_xl.system import trust
from tests.books import small_day, write_book
from tests.microsoft365 import Store
from tests.planned import save_plan


@pytest.fixture(autouse=True)
def secrets(monkeypatch):
    """Stands in for the keyring, so that no test ever sees a real password."""
    stored = Store()
    monkeypatch.setattr(keyring, "get_keyring", lambda: stored)
    monkeypatch.setattr(keyring, "get_password", stored.get_password)
    monkeypatch.setattr(trust, "_PROTECTED", (Store.__module__,))
    monkeypatch.delenv(USER_VARIABLE, raising=False)
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    return stored


@pytest.fixture
def authority(tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    return authority


@pytest.fixture
def path(tmp_path):
    """A planned day: T1 has C1 and C2, T2 has C3, T3 has C4, and T4 is idle and has no address."""
    tabs = small_day()
    tabs["Teams"] += [["T3", "D1", "t3@example.com"], ["T4", "D1"]]
    tabs["Settings"] += [["Sender", "office@example.com"], ["Managers", "boss@example.com"]]
    path = write_book(tmp_path / "day.xlsx", tabs)
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"], "T3": ["C4"]})
    return path
