"""Stands in for Microsoft's sign-in and for Graph's sendMail, on this computer, after their documentation."""

import base64
import hashlib
import json
import socket
import ssl
import threading
import time
import webbrowser
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from secrets import token_hex
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import ProxyHandler, build_opener

import keyring
import trustme
from keyring.credentials import SimpleCredential
from msal.oauth2cli import authcode

from mdvrp_xl.mail.microsoft365 import graph, sign_in
from mdvrp_xl.system import trust

TENANT, APP = "11111111-1111-1111-1111-111111111111", "22222222-2222-2222-2222-222222222222"
USER = "office@example.com"


def encoded(content):
    return base64.urlsafe_b64encode(content if isinstance(content, bytes) else json.dumps(content).encode()).decode()


def error(status, code, message="", **headers):
    return status, {"error": {"code": code, "message": message or code}}, headers


def throttled(retry_after, status=429):
    return error(status, "TooManyRequests", **{"Retry-After": retry_after})


class Store(dict):
    """A protected keyring."""

    def get_password(self, *key):
        return self.get(key)

    def set_password(self, service, name, value):
        self[service, name] = value

    def delete_password(self, *key):
        del self[key]

    def get_credential(self, service, user):
        return next((SimpleCredential(name, self[of, name]) for of, name in self if of == service), None)


class Microsoft(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"https://127.0.0.1:{self.server_port}"
        self.codes, self.access, self.refresh = {}, set(), set()
        self.grants, self.received, self.waits, self.posts, self.store = [], [], [], 0, Store()
        self.faults = {}  # by recipient, the next answers; "drop" takes the mail and hangs up
        self.lifetime, self.largest, self.user_does = 3600, 4 << 20, "agree"

    @property
    def recipients(self):
        return [mail["To"] for mail in self.received]

    def browse(self, link):
        """The user at the sign-in page, which then posts to the app's redirect address."""
        asked = dict(parse_qsl(urlsplit(link).query))
        assert link.startswith(self.url) and asked["code_challenge_method"] == "S256"
        self.codes[code := token_hex()] = asked
        form = {"code": code} if self.user_does == "agree" else {"error": "access_denied"}
        content = urlencode(form | {"state": asked["state"]}).encode()
        if self.user_does != "nothing":
            post = build_opener(ProxyHandler({})).open
            threading.Thread(target=lambda: post(asked["redirect_uri"], content).close()).start()
        return True

    def token(self, form):
        self.grants.append(form["grant_type"])
        if form["client_id"] != APP:
            return 400, {"error": "unauthorized_client", "error_description": "AADSTS700016: No app.\r\nTrace ID: 1"}
        asked = self.codes.pop(form.get("code"), {})
        proof = encoded(hashlib.sha256(form.get("code_verifier", "").encode()).digest()).rstrip("=")
        if asked.get("code_challenge") != proof and form.get("refresh_token") not in self.refresh:
            return 400, {"error": "invalid_grant", "error_description": "AADSTS50173: The grant was revoked."}
        self.access.add(access := token_hex(1000))
        self.refresh.add(refresh := token_hex(600))
        now = int(time.time())
        claims = {"iss": f"{self.url}/{TENANT}/v2.0", "aud": APP, "sub": "1", "iat": now, "exp": now + 3600}
        claims |= {"preferred_username": USER, "nonce": asked.get("nonce")}
        return 200, {
            "token_type": "Bearer",
            "scope": form["scope"],
            "expires_in": self.lifetime,
            "access_token": access,
            "refresh_token": refresh,
            "id_token": f"{encoded({'alg': 'none'})}.{encoded(claims)}.",
            "client_info": encoded({"uid": "1", "utid": TENANT}),
        }

    def send_mail(self, headers, content):
        self.posts += 1
        if headers["Authorization"].removeprefix("Bearer ") not in self.access:
            return error(401, "InvalidAuthenticationToken")
        if len(content) > self.largest:
            return 413, None
        assert headers["Content-Type"] == "text/plain"
        mail = message_from_bytes(base64.b64decode(content, validate=True), policy=policy.default)
        if mail.get("From", USER) != USER:
            return error(403, "ErrorSendAsDenied")
        fault = (self.faults.get(mail["To"]) or [None]).pop(0)
        if fault in (None, "drop"):
            self.received.append(mail)
        return None if fault == "drop" else fault or (202, None)


class _Handler(BaseHTTPRequestHandler):
    disable_nagle_algorithm = True  # or each answer waits 40 ms for an acknowledgement

    def do_GET(self):
        if self.path != f"/{TENANT}/v2.0/.well-known/openid-configuration":
            return self.answer(400, {"error": "invalid_tenant"})
        base = f"{self.server.url}/{TENANT}"
        ends = {"authorization_endpoint": f"{base}/oauth2/v2.0/authorize", "issuer": f"{base}/v2.0"}
        return self.answer(200, ends | {"token_endpoint": f"{base}/oauth2/v2.0/token"})

    def do_POST(self):
        content, path = self.rfile.read(int(self.headers["Content-Length"])), urlsplit(self.path).path
        if path == f"/{TENANT}/oauth2/v2.0/token":
            self.answer(*self.server.token(dict(parse_qsl(content.decode()))))
        elif path == "/v1.0/me/sendMail" and (answer := self.server.send_mail(self.headers, content)):
            self.answer(*answer)

    def answer(self, status, body, headers=()):
        content = json.dumps(body).encode() if body else b""
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *args):
        pass


@contextmanager
def microsoft365(folder, monkeypatch):
    """Also fails if any other host is so much as looked up."""
    others, look_up = [], socket.getaddrinfo

    def only_this_computer(host, *args, **options):
        if host not in ("127.0.0.1", "localhost"):
            others.append(host)
            raise OSError(f"{host} is not this computer")
        return look_up("127.0.0.1", *args, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_this_computer)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(authcode, "_is_inside_docker", lambda: False)  # or it listens on every interface
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(folder / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(folder / "ca.pem"))
    with Microsoft() as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        monkeypatch.setattr(sign_in, "_LOGIN", server.url)
        monkeypatch.setattr(graph, "_SEND_MAIL", f"{server.url}/v1.0/me/sendMail")
        monkeypatch.setattr(graph, "sleep", server.waits.append)
        # MSAL looks for the sign-in only once a second.
        clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: time.sleep(0.01))
        monkeypatch.setattr(authcode, "time", clock)
        monkeypatch.setattr(webbrowser, "open", server.browse)
        monkeypatch.setattr("msal.application._preferred_browser", lambda: None)
        monkeypatch.setattr(keyring, "get_keyring", lambda: server.store)
        monkeypatch.setattr(trust, "_PROTECTED", (Store.__module__,))
        monkeypatch.setattr(sign_in, "_file", lambda: folder / "state" / "microsoft365.bin")
        monkeypatch.setattr("mdvrp_xl.mail.button_server._file", lambda: folder / "config" / "mail-server.json")
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server
        finally:
            server.shutdown()
    assert not others
