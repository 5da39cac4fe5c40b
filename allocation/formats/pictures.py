"""Reads an uploaded picture and encodes its pixels afresh, so that nothing else of the file is kept."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO

from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError

from allocation.formats.errors import BadInput
from allocation.formats.limits import MEGABYTE

MOST_BYTES = 15 * MEGABYTE
MOST_PIXELS = 52_000_000  # A phone's 50-megapixel camera fits.
LONGEST_SIDE, THUMBNAIL_SIDE = 2000, 640
MEDIA_TYPE = "image/webp"

_FORMATS = ("JPEG", "PNG", "WEBP")
_TOO_MANY_PIXELS = f"The picture has more than {MOST_PIXELS // 10**6} million pixels. Save a smaller copy."


@dataclass(frozen=True)
class Encoded:
    full: bytes
    thumbnail: bytes


def read_picture(data: bytes) -> Encoded:
    """Upright, in sRGB, on white where it was transparent, and scaled down. Of an animation, the first frame."""
    if len(data) > MOST_BYTES:
        raise BadInput(f"The file is larger than {MOST_BYTES // MEGABYTE} MB. Save a smaller copy.")
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(BytesIO(data), formats=_FORMATS) as image:
            is_too_large = image.width * image.height > MOST_PIXELS  # Only the header has been read so far.
            pixels = None if is_too_large else _pixels(image)
    except Image.DecompressionBombError:
        pixels = None
    except UnidentifiedImageError:
        raise BadInput("This is not a JPEG, PNG or WebP picture. Save a PDF or a HEIC photo as one of those.") from None
    except Exception as error:  # Pillow's decoders raise many kinds of error on a damaged file.
        raise BadInput("The picture is damaged or incomplete. Save it again, and upload that copy.") from error
    if pixels is None:
        raise BadInput(_TOO_MANY_PIXELS)
    return Encoded(_encode(pixels, LONGEST_SIDE), _encode(pixels, THUMBNAIL_SIDE))


def _pixels(image: Image.Image) -> Image.Image:
    image.draft(None, (LONGEST_SIDE, LONGEST_SIDE))  # A large JPEG is then decoded at a fraction of its size.
    ImageOps.exif_transpose(image, in_place=True)
    profile = image.info.get("icc_profile")
    if image.mode.startswith("I"):  # Converting 16-bit grey would clip it to white.
        image = image.point(lambda value: value / 257).convert("L")
    if image.has_transparency_data or image.mode in ("1", "P"):
        image = image.convert("RGBA")
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE), Image.Resampling.LANCZOS)
    mask = image.getchannel("A") if image.mode == "RGBA" else None
    if profile:
        with suppress(ImageCms.PyCMSError):  # With an unusable profile, the colours count as sRGB.
            srgb = ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(image, BytesIO(profile), srgb, outputMode="RGB") or image
    blank = Image.new("RGB", image.size, "white")  # A new image has none of the file's metadata.
    blank.paste(image.convert("RGB"), mask=mask)
    return blank


def _encode(pixels: Image.Image, side: int) -> bytes:
    scaled, file = pixels.copy(), BytesIO()
    scaled.thumbnail((side, side), Image.Resampling.LANCZOS)
    scaled.save(file, "WEBP", quality=82, method=2)
    return file.getvalue()
