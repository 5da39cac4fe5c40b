"""Filters and tags. The settings load them into every template."""
