"""What goes into a round: its settings, houses, roster and rankings."""
