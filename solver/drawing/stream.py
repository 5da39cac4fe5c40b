"""The draw's only source of chance: exactly uniform integers from a seed. Frozen; see docs/draw.md."""

from hashlib import shake_256

_LABEL = b"roomdraw draw 1"
_BLOCK_BYTES = 4096


class Stream:
    """The bytes of SHAKE-256(label, block number, seed) for block 0, 1, 2 and so on, each read once."""

    def __init__(self, seed: bytes) -> None:
        self._seed = seed
        self._blocks_made = 0
        self._buffer = b""
        self._position = 0

    def below(self, bound: int) -> int:
        """One of 0 to `bound` - 1, each with the same probability: a number that is too great is thrown away."""
        bits = (bound - 1).bit_length()
        size, surplus = (bits + 7) // 8, -bits % 8
        while True:
            while self._position + size > len(self._buffer):
                self._extend()
            start = self._position
            self._position += size
            number = int.from_bytes(self._buffer[start : self._position], "big") >> surplus
            if number < bound:
                return number

    def chance(self, favourable: int, total: int) -> bool:
        """True with probability `favourable` / `total`."""
        return self.below(total) < favourable

    def _extend(self) -> None:
        block = shake_256(_LABEL + self._blocks_made.to_bytes(8, "big") + self._seed).digest(_BLOCK_BYTES)
        self._buffer = self._buffer[self._position :] + block
        self._position = 0
        self._blocks_made += 1
