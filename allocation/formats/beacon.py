"""The drand quicknet beacon: when a round is due, and whether a signature is that round's."""

import hashlib
import re
from datetime import UTC, datetime, timedelta

from py_arkworks_bls12381 import GT, G1Point, G2Point

from allocation.formats.errors import BadInput
from allocation.formats.json_text import parse_json

CHAIN = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971"
PUBLIC_KEY = bytes.fromhex(
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451"
    "0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
)
GENESIS = datetime.fromtimestamp(1692803367, UTC)
PERIOD = timedelta(seconds=3)
LAST_ROUND = 10**10  # Some 950 years on, and within what a date can hold.

_DOMAIN = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
_SIGNATURE = re.compile("[0-9a-f]{96}")


def time_of(round_number: int) -> datetime:
    return GENESIS + (round_number - 1) * PERIOD


def first_round_from(moment: datetime) -> int:
    """The first round that is due at this moment or after it."""
    return max(1, 1 - (GENESIS - moment) // PERIOD)


def read_signature(text: str, round_number: int) -> str:
    """The verified signature in a relay's JSON answer, or in bare hexadecimal as someone would paste it."""
    signature: object = text.strip()
    if text.lstrip().startswith("{"):
        answer = parse_json(text, what="The beacon")
        assert isinstance(answer, dict)
        if answer.get("round", round_number) != round_number:
            raise BadInput(f"This is another beacon round. The commitment names round {round_number}.")
        signature = answer.get("signature")
    if not isinstance(signature, str):
        raise BadInput('The beacon has no "signature".')
    require_signature(signature.lower(), round_number)
    return signature.lower()


def require_signature(signature: str, round_number: int) -> None:
    # The decoder ignores bytes beyond the 48th. Were they let through, each padding would give another seed.
    if not _SIGNATURE.fullmatch(signature):
        raise BadInput("A beacon signature is exactly 48 bytes, written as 96 hexadecimal digits.")
    data = bytes.fromhex(signature)
    try:
        point = G1Point.from_compressed_bytes(data)
    except ValueError:
        raise BadInput("This is not a beacon signature: it is no point of the curve's group.") from None
    message = G1Point.hash_to_curve(hashlib.sha256(round_number.to_bytes(8, "big")).digest(), _DOMAIN)
    key = G2Point.from_compressed_bytes(PUBLIC_KEY)
    if bytes(point.to_compressed_bytes()) != data or not GT.pairing_check([point, -message], [G2Point(), key]):
        raise BadInput(f"This is not the signature of drand quicknet round {round_number}.")
