"""The verifier of version 2 bundles, which add rooms and named beds to version 1."""
