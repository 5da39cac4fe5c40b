"""Reading and verifying bundles in tests."""

import json

from allocation.formats.bundle.reading import read_bundle, verify
from allocation.services.draw.bundles import export_bundle


def bundle_of(campus):
    return json.loads(export_bundle(**campus.as_officer))


def lines_of(bundle, **options):
    return list(verify(read_bundle(json.dumps(bundle).encode()), **options))


def failure_of(bundle, **options):
    """The failed check and its cause, or None if the bundle verifies."""
    lines = lines_of(bundle, **options)
    return next((f"{line.subject}: {line.text}" for line in lines if line.status == "failed"), None)
