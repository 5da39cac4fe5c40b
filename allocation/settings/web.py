"""The portal."""

WEB_APPS: list[str] = []
