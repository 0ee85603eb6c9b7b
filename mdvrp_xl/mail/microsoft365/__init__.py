"""Mail through Microsoft 365: `sign_in` gets the tokens, and `graph` sends. Both are slow to import."""

import re
from dataclasses import dataclass

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError

_GUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_DOMAIN = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)+")


@dataclass(frozen=True)
class Registration:
    """The office's own app in Microsoft Entra, as its administrator hands it over."""

    tenant: str
    app: str


def parse_registration(tenant: str, app: str) -> Registration:
    tenant, app = (text.strip().strip("{}\"'").lower() for text in (tenant, app))
    if not (_GUID.fullmatch(tenant) or _DOMAIN.fullmatch(tenant)):
        raise InputError(_("That is no Directory (tenant) ID. Paste the 36 characters from your administrator."))
    if not _GUID.fullmatch(app) or app == tenant:
        raise InputError(_("That is no Application (client) ID. Paste the 36 characters from your administrator."))
    return Registration(tenant, app)
