"""Reads a bundle of any version, and hands it to that version's verifier."""

from collections.abc import Iterator

from allocation.formats import limits
from allocation.formats.bundle import FORMAT
from allocation.formats.bundle.v1 import verification as v1
from allocation.formats.bundle.v2 import verification as v2
from allocation.formats.canonical import Document
from allocation.formats.errors import BadInput
from allocation.formats.json_text import load_json

LARGEST_BUNDLE = 1_000 * limits.MEGABYTE
_VERIFIERS = {1: v1.Verifier, 2: v2.Verifier}


def read_bundle(data: bytes) -> Document:
    """Raise `BadInput` for what is no bundle of a known version. Its content is for `verify` to judge."""
    bundle = load_json(data, what="the bundle", max_bytes=LARGEST_BUNDLE)
    if not isinstance(bundle, dict) or bundle.get("format") != FORMAT:
        raise BadInput(f'the file is not an audit bundle: its "format" is not "{FORMAT}"')
    if type(version := bundle.get("version")) is not int or version not in _VERIFIERS:
        stated = f"version {version}" if type(version) is int else "no version number"
        known = f"up to version {max(_VERIFIERS)}"
        raise BadInput(f"the bundle has {stated}, and this Roomdraw reads {known}. A newer one may read it")
    return bundle


def verify(bundle: Document, *, commitment: str | None = None, receipt: str | None = None) -> Iterator[v1.Line]:
    """Yield a line for each check. With no known version, the first check fails and says so."""
    version = bundle.get("version")
    verifier = _VERIFIERS.get(version, v1.Verifier) if type(version) is int else v1.Verifier
    return verifier(bundle, commitment, receipt).lines()
