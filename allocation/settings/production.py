"""Secrets, hosts, TLS and logs."""

from allocation.settings.environment import env, stored_secret_key

SECRET_KEY: str = env.str("ROOMDRAW_SECRET_KEY", default="") or stored_secret_key()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
