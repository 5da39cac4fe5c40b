"""From odds to rooms: one outcome drawn from a seed, or the whole lottery written out."""

from solver.drawing.decomposition import LotteryTooLarge, lottery
from solver.drawing.outcome import DRAW_VERSION, draw
from solver.drawing.table import Outcome

__all__ = ["DRAW_VERSION", "LotteryTooLarge", "Outcome", "draw", "lottery"]
