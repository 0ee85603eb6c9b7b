"""Names of servers, and which of their certificates are trusted."""

import ipaddress
import os
import ssl
from contextlib import suppress

import truststore


def trusting_context() -> ssl.SSLContext:
    """Asks the system, because python.org's Python for macOS comes with no root certificates."""
    if os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR"):
        return ssl.create_default_context()
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def is_this_computer(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"
