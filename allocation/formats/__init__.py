"""Files in and out: spreadsheets, PrefLib, JSON and the audit bundle. Nothing here needs Django."""
