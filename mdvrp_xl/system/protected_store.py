"""The system's store for secrets."""

import keyring
from keyring.backend import KeyringBackend

# Add-ons to keyring may write plain text.
_PROTECTED = tuple(f"keyring.backends.{name}" for name in ("Windows", "macOS", "SecretService", "libsecret", "kwallet"))


def protected_store() -> KeyringBackend:
    """A store that is locked, damaged or absent fails in a different way on each system, here or when it is used."""
    chosen = keyring.get_keyring()
    return next(store for store in getattr(chosen, "backends", [chosen]) if type(store).__module__ in _PROTECTED)
