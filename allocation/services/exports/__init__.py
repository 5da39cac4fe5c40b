"""A round's data as files. Reasons, notes and roster attributes are for officers alone."""

from allocation.services.exports.downloads import FORMATS, Download, blank_template, export, is_ready

__all__ = ["FORMATS", "Download", "blank_template", "export", "is_ready"]
