"""What the planner trusts: which certificates, which hosts, and which store for secrets."""

import ipaddress
import os
import ssl
from contextlib import suppress
from typing import TYPE_CHECKING

import truststore

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

# Add-ons to keyring may write plain text.
_PROTECTED = tuple(f"keyring.backends.{name}" for name in ("Windows", "macOS", "SecretService", "libsecret", "kwallet"))


def trusting_context() -> ssl.SSLContext:
    """Trusts the system's certificates, because python.org's Python for macOS comes with none."""
    if os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR"):
        return ssl.create_default_context()
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def is_this_computer(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def protected_store() -> "KeyringBackend":
    """The system's store for secrets.

    One that is locked, damaged or absent fails in a different way on each system, here or when it is used.
    """
    import keyring

    chosen = keyring.get_keyring()
    return next(store for store in getattr(chosen, "backends", [chosen]) if type(store).__module__ in _PROTECTED)
