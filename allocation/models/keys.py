"""Keys that stay the same through a chain of rounds, each of which has its own rows for houses, rooms and people."""

import secrets


def new_key() -> str:
    return secrets.token_hex(8)
