"""Plurals, lists, times and chances as people read them, in pages, mails, refusals and commands alike."""
