"""The office's own OSRM server, through its table service, and the list of those that a workbook may name."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes, urlsplit

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_config_path
from requests.auth import HTTPBasicAuth
from urllib3 import Retry
from urllib3.exceptions import HTTPError, ProtocolError, ReadTimeoutError

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.arrays import Floats, Points, straight_km
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.system.https import Session, causes
from mdvrp_xl.system.trust import is_this_computer
from mdvrp_xl.travel_times.sources.engine import pieces

TIMEOUT = 30  # seconds of silence
TRIES = 3
BACKOFF = 2  # The second try follows at once, and the third after twice this many seconds.

_LARGEST_ANSWER = 20 << 20
_PASSING = (408, 429, *range(500, 600))  # worth another try
_TOO_LONG = (413, 414, 431)  # from a proxy in front of the server


class _TooBigError(Exception):
    """The server wants fewer places at once."""


class Address(NamedTuple):
    """The parts of a server's URL."""

    base: str  # It goes into messages, so it leaves out the login and the query, which may hold a key.
    path: str
    query: str
    login: tuple[bytes, bytes] | None
    is_this_computer: bool

    @classmethod
    def parse(cls, url: str) -> "Address":
        try:
            parts = urlsplit(url := url.strip())
            host = (parts.hostname or "").encode("idna").decode()
            is_sound = parts.scheme in ("http", "https") and host and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or not re.fullmatch("[!-~]+", url):
            raise InputError(_("The OSRM server's address must look like http://name:5000. Correct it."))
        path = parts.path.rstrip("/")
        login = (unquote_to_bytes(parts.username), unquote_to_bytes(parts.password or "")) if parts.username else None
        base = f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}{path}"
        return cls(base, path, parts.query, login, is_this_computer(host))


class Osrm:
    """An Engine that asks a server, in pieces as large as that will take."""

    tile = 100  # OSRM's default --max-table-size

    def __init__(self, url: str) -> None:
        address = Address.parse(url)
        self._name = address.base
        self._table = address.base + ("" if "/table/v1/" in address.path else "/table/v1/driving")
        self._query = f"&{address.query}" if address.query else ""
        retry = Retry(
            TRIES - 1,
            backoff_factor=BACKOFF,
            status_forcelist=_PASSING,
            raise_on_status=False,
            respect_retry_after_header=False,  # It may ask for hours.
        )
        self._session = Session(TIMEOUT, retry)
        self._session.trust_env = not address.is_this_computer  # for the proxy
        self._session.headers["User-Agent"] = "mdvrp-xl"
        self._session.auth = HTTPBasicAuth(*address.login) if address.login else None

    def km_to_road(self, points: Points) -> Floats:
        """How far each point is from its road. OSRM answers Ok however far it has moved a point, so we measure it."""
        return np.concatenate([self._ask(piece, piece[:1])[..., 2].ravel() for piece in pieces(points, self.tile)])

    def table(self, origins: Points, destinations: Points) -> tuple[NDArray, NDArray]:
        answer = self._ask(origins, destinations)
        return answer[..., 0], answer[..., 1]

    def _ask(self, origins: Points, destinations: Points) -> NDArray:
        """Asks for a table, in pieces. Each pair gets minutes, km, and the km from the origin to its road."""
        while max(len(origins), len(destinations)) <= self.tile:
            try:
                return self._parse(self._get(self._url(origins, destinations)), origins, len(destinations))
            except _TooBigError:
                self.tile = max(len(origins), len(destinations)) // 2
                if not self.tile:
                    raise self._failure(N_("The OSRM server at {server} refuses even one pair as too many.")) from None
        if len(origins) > self.tile:
            return np.concatenate([self._ask(piece, destinations) for piece in pieces(origins, self.tile)])
        return np.concatenate([self._ask(origins, piece) for piece in pieces(destinations, self.tile)], axis=1)

    def _url(self, origins: Points, destinations: Points) -> str:
        points = ";".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in (*origins, *destinations))
        indices = list(map(str, range(len(origins) + len(destinations))))
        ends = f"sources={';'.join(indices[: len(origins)])}&destinations={';'.join(indices[len(origins) :])}"
        return f"{self._table}/{points}?{ends}&annotations=duration,distance&generate_hints=false{self._query}"

    def _get(self, url: str) -> bytes:
        try:
            status, body = self._download(url)
        except (OSError, HTTPError) as error:
            *_outer, cause = causes(error)  # The outer ones quote the URL, which may hold a key.
            raise self._no_answer(str(cause) or type(cause).__name__) from None
        if status in _PASSING:
            raise self._no_answer(f"HTTP {status}")
        if status >= 300:
            raise self._refusal(status, body)
        return body

    def _download(self, url: str) -> tuple[int, bytes]:
        """The status and the body. That is read apart, to bound its size, so its failures are counted apart too."""
        retry = Retry(TRIES - 1, backoff_factor=BACKOFF)
        while True:
            with self._session.get(url, stream=True) as answer:
                try:
                    return answer.status_code, answer.raw.read(_LARGEST_ANSWER, decode_content=True)
                except (ProtocolError, ReadTimeoutError) as error:
                    retry = retry.increment("GET", error=error)
            retry.sleep()

    def _no_answer(self, fault: str) -> PlannerError:
        message = N_("The OSRM server at {server} gave no answer in {tries} tries ({fault}).")
        return self._failure(message, tries=TRIES, fault=fault)

    def _refusal(self, status: int, body: bytes) -> Exception:
        if status < 400:
            return self._failure(
                N_("The OSRM server at {server} points to another address (HTTP {code}), which is not followed."),
                code=status,
            )
        try:
            answer = json.loads(body)
            code, message = answer["code"], f", {answer['code']}: {answer.get('message', '')}"
        except (ValueError, LookupError, TypeError):
            code = message = ""
        if code == "TooBig" or status in _TOO_LONG:
            return _TooBigError()
        return self._failure(
            N_("The OSRM server at {server} refused the request ({fault})."), fault=f"HTTP {status}{message[:200]}"
        )

    def _parse(self, body: bytes, origins: Points, destinations: int) -> NDArray:
        try:
            answer: Any = json.loads(body)
            seconds, metres = (np.array(answer[key], np.float64) for key in ("durations", "distances"))
            roads = np.array([source["location"][::-1] for source in answer["sources"]], np.float64)
            shape = len(origins), destinations
            if answer["code"] != "Ok" or not seconds.shape == metres.shape == shape or roads.shape != origins.shape:
                raise ValueError
        except (ValueError, LookupError, TypeError):
            raise self._failure(
                N_("The OSRM server at {server} did not answer with a table of durations and distances.")
            ) from None
        closed = np.isnan(seconds) | np.isnan(metres)  # null
        # Two points on one stretch of road can come out a hair below zero.
        minutes, km = (np.where(closed, np.inf, np.maximum(each, 0)) for each in (seconds / MINUTE, metres / 1000))
        return np.stack(np.broadcast_arrays(minutes, km, straight_km(origins, roads)[:, None]), axis=-1)

    def _failure(self, message: str, **values: object) -> PlannerError:
        fault = _(message, server=self._name, **values)
        return PlannerError(fault + " " + _("Check the address and the server. Nothing was changed."))


def list_file() -> Path:
    """The list of trusted servers. Workbooks come by mail, so it is kept on this computer."""
    return user_config_path("mdvrp-xl", appauthor=False) / "road-servers.txt"


def trust(url: str) -> None:
    """Lets workbooks name this server from now on."""
    address = Address.parse(url)
    if address.base not in _listed():
        list_file().parent.mkdir(parents=True, exist_ok=True)
        list_file().write_text("".join(f"{line}\n" for line in (*_listed(), address.base)), "utf-8")


def refuse_unless_trusted(url: str) -> None:
    address = Address.parse(url)
    # With a path or a query, a workbook could put words of its own to some other program on this computer.
    is_harmless = address.is_this_computer and not address.path and not address.query
    if not is_harmless and address.base not in _listed():
        message = _(
            "Road source in Settings would send the customers' coordinates to {server}, which this computer "
            "has not been told to trust. Nothing was sent. If that is your office's server, run `mdvrp-xl "
            "matrix` on the workbook once, naming that address.",
            server=address.base,
        )
        raise InputError([Diagnostic(message, options=("osrm",))])


def _listed() -> list[str]:
    return list_file().read_text("utf-8-sig", "replace").split() if list_file().exists() else []
