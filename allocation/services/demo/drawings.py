"""Pictures of the made-up campus, drawn from rectangles: each building, each kind of room, and its floor plan."""

from functools import cache
from io import BytesIO
from random import Random

from PIL import Image, ImageDraw, ImageFont

_SIZE = (960, 640)
_BRICKS = ("#b5573f", "#c98f5a", "#8c6f5e", "#d9c7a0", "#7f93a1", "#a8483f")
_PAINTS = ("#efe3cf", "#dce8e0", "#e3e6f0", "#f2dfd7", "#e9ead3")
_CLOTHS = ("#2f7f77", "#c2603f", "#41639c", "#c79a2e", "#7a5487")
_GLASS, _WOOD, _INK = "#bfe0f0", "#a9784c", "#27332f"


@cache
def facade(name: str, floors: int) -> bytes:
    random, (image, pen) = Random(name), _canvas("#cfe8f5")
    pen.ellipse((790, 70, 880, 160), "#fff3c4")
    for x, y in ((random.randrange(0, 700), random.randrange(60, 200)) for _ in range(3)):
        pen.rounded_rectangle((x, y, x + 170, y + 40), 20, "white")
    pen.rectangle((0, 470, 960, 640), "#7fae6b")
    bays = random.choice((5, 7))
    left, right, top = 480 - bays * 44, 480 + bays * 44, 470 - floors * 72
    pen.rectangle((left, top, right, 480), random.choice(_BRICKS))
    inset = random.choice((0, 70, bays * 44))
    pen.polygon([(left - 18, top), (left + inset, top - 62), (right - inset, top - 62), (right + 18, top)], "#4a4f57")
    for floor in range(floors):
        for bay in range(bays):
            x, y = left + 22 + bay * 88, top + 14 + floor * 72
            pen.rectangle((x, y, x + 44, y + 44), random.choice((_GLASS, _GLASS, "#ffe9a8")), "white", 4)
    pen.rectangle((450, 404, 510, 480), random.choice(_CLOTHS), "white", 4)
    pen.polygon([(450, 481), (510, 481), (580, 640), (380, 640)], "#ddd3bd")
    for x in (left - 80, right + 80):
        pen.rectangle((x - 8, 400, x + 8, 500), "#6b4a32")
        pen.ellipse((x - 62, 290 + random.randrange(40), x + 62, 440), "#4f8a55")
    return _png(image)


@cache
def interior(name: str, beds: int) -> bytes:
    random = Random(name)
    (image, pen), cloth = _canvas(random.choice(_PAINTS)), random.choice(_CLOTHS)
    pen.rectangle((0, 480, 960, 640), "#c9a277")
    pen.rectangle((380, 100, 580, 320), _GLASS, "white", 12)
    pen.line((480, 100, 480, 320), "white", 8)
    for x in (345, 575):
        pen.rectangle((x, 84, x + 40, 340), cloth)
    pen.ellipse((280, 560, 680, 625), random.choice(_CLOTHS))
    for x in (60, 600)[: min(beds, 2)]:
        pen.rectangle((x, 440, x + 330, 530), _WOOD)
        pen.rounded_rectangle((x + 12, 380, x + 110, 430), 18, "white")
        pen.rounded_rectangle((x, 410, x + 330, 490), 16, cloth)
    if beds == 1:
        for box in ((540, 380, 780, 398), (548, 398, 562, 530), (700, 398, 772, 530)):
            pen.rectangle(box, _WOOD)
        pen.rectangle((600, 325, 690, 379), _INK)
        pen.rectangle((810, 170, 940, 530), "#8a6240")
    pen.rectangle((150, 170, 290, 280), random.choice(_CLOTHS), "white", 10)
    return _png(image)


@cache
def floor_plan(beds: int, has_bathroom: bool) -> bytes:
    (image, pen), font = _canvas("white"), ImageFont.load_default(28)

    def furnish(box: tuple[int, int, int, int], label: str, fill: str) -> None:
        pen.rectangle(box, fill, _INK, 3)
        pen.text(((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), label, _INK, font, "mm")

    width = 800 // beds
    for left in range(80, 880, width):
        furnish((left + 24, 90, left + 134, 300), "Bed", "#e2f1ed")
        furnish((left + 24, 320, left + 134, 380), "Desk", "#fcf1d8")
    if has_bathroom:
        furnish((660, 400, 880, 580), "Bathroom", "#e6eff9")
    pen.rectangle((80, 60, 880, 580), None, _INK, 10)
    pen.rectangle((400, 58, 560, 72), _GLASS, _INK, 2)
    pen.rectangle((300, 568, 410, 582), "white")
    pen.pieslice((190, 465, 410, 685), 270, 360, None, _INK, 2)
    return _png(image)


def _canvas(colour: str) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGB", _SIZE, colour)
    return image, ImageDraw.Draw(image)


def _png(image: Image.Image) -> bytes:
    image.save(file := BytesIO(), "PNG", compress_level=1)
    return file.getvalue()
