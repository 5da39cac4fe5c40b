"""The verifier of version 1 bundles. It is frozen: what it accepts and rejects must never change."""
