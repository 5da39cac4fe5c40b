"""What follows the draw: outcomes, offers, corrections, follow-up rounds and erasure."""
