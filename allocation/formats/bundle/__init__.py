"""The audit bundle (docs/bundle.md): reading it, and verifying it with no database and no network."""

FORMAT = "roomdraw-bundle"
VERSION = 2  # Of rounds that close from now on.
