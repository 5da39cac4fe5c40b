"""An OpenID Connect provider on loopback, which signs in whoever `claims` describes."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from allocation.settings.web import campus_provider

CLIENT_ID, CLIENT_SECRET = "roomdraw", "a test secret"


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.claims = {}
        self.in_id_token = {}  # Said there and not at the userinfo endpoint.
        self.is_broken = False
        self.challenges = {}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if provider.is_broken:
            self.answer(503, {})
        elif url.path == "/.well-known/openid-configuration":
            endpoints = {
                f"{name}_endpoint": f"{provider.issuer}/{name}" for name in ("authorization", "token", "userinfo")
            }
            self.answer(200, {"issuer": provider.issuer, "jwks_uri": f"{provider.issuer}/keys", **endpoints})
        elif url.path == "/authorization":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex()
            provider.challenges[code] = asked["code_challenge"]
            self.answer(
                302, {}, Location=f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"
            )
        elif url.path == "/userinfo" and self.headers["Authorization"] == "Bearer access":
            self.answer(200, {"sub": "1", **provider.claims})
        else:
            self.answer(404, {})

    def do_POST(self):
        provider = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest()).decode().rstrip("=")
        if provider.challenges.pop(sent["code"], None) != proof or sent["client_secret"] != CLIENT_SECRET:
            self.answer(400, {"error": "invalid_grant"})
            return
        identity = {"iss": provider.issuer, "aud": CLIENT_ID, "sub": "1", "exp": int(time.time()) + 300}
        id_token = jwt.encode(identity | provider.in_id_token, provider.key, "ES256")
        self.answer(200, {"access_token": "access", "token_type": "Bearer", "id_token": id_token})

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def provider(settings, monkeypatch):
    """A running provider, which the site is set up to use."""
    with Provider() as provider:
        threading.Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        for name, value in {"ISSUER": provider.issuer, "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": CLIENT_SECRET}.items():
            monkeypatch.setenv(f"ROOMDRAW_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        settings.SOCIALACCOUNT_PROVIDERS = campus_provider()
        yield provider
        provider.shutdown()
