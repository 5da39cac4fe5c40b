"""From rows of text to houses, people and rankings: which row is the header, and what each column and cell means."""
