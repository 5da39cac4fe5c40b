"""From the bytes of a CSV, TSV, XLSX or ODS file to rows of clean text. Nothing here knows what the rows mean."""
