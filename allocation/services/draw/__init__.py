"""The life of a round: opening, the snapshot, odds, the commitment, randomness, the draw and publication."""
