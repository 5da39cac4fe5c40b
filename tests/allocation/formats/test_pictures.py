import struct
import zlib
from io import BytesIO
from random import Random

import pytest
from PIL import Image, ImageCms

from allocation.formats.errors import BadInput
from allocation.formats.pictures import MOST_BYTES, read_picture
from tests.support.pictures import picture_file, saved


def opened(data):
    return Image.open(BytesIO(data))


def is_near(pixel, colour):
    return all(abs(one - other) < 12 for one, other in zip(pixel, colour, strict=True))


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
def test_only_the_pixels_are_kept_and_they_are_upright(format):
    exif = Image.Exif()
    exif[0x0112], exif[0x013B] = 6, "Secret photographer"  # Turned by a quarter, and the artist.
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    data = picture_file(format, exif=exif, icc_profile=profile, xmp=b"Secret place", comment=b"Secret note")
    assert b"Secret" in data
    encoded = read_picture(data + b"<script>Secret</script>")
    for content in (encoded.full, encoded.thumbnail):
        image = opened(content)
        assert (image.format, image.size) == ("WEBP", (40, 60))
        assert b"Secret" not in content
        assert not image.info.keys() & {"exif", "icc_profile", "xmp"}


def test_a_large_photo_is_scaled_down():
    encoded = read_picture(picture_file("JPEG", (4200, 2100)))
    assert (opened(encoded.full).size, opened(encoded.thumbnail).size) == ((2000, 1000), (640, 320))


@pytest.mark.parametrize(
    ("data", "colour"),
    [
        (picture_file(mode="RGBA", colour=(0, 0, 0, 0)), (255, 255, 255)),
        (picture_file(mode="LA", colour=(0, 0)), (255, 255, 255)),
        (picture_file(mode="P", colour=0, transparency=0), (255, 255, 255)),
        (picture_file(mode="1", colour=0), (0, 0, 0)),
        (picture_file(mode="I;16", colour=32896), (128, 128, 128)),
        (picture_file("JPEG", mode="CMYK", colour=(0, 255, 255, 0)), (255, 0, 0)),
        (picture_file("JPEG", progressive=True, icc_profile=b"not a profile"), (0, 128, 128)),
        (picture_file("MPO", save_all=True, append_images=[Image.new("RGB", (60, 40))]), (0, 128, 128)),
        (picture_file("WEBP", save_all=True, append_images=[Image.new("RGB", (60, 40))]), (0, 128, 128)),
        (picture_file(size=(5000, 1)), (0, 128, 128)),
    ],
    ids=["clear", "clear grey", "palette", "1-bit", "16-bit", "CMYK", "bad profile", "phone", "animated", "thin"],
)
def test_each_way_of_saving_keeps_its_colours(data, colour):
    assert is_near(opened(read_picture(data).full).getpixel((0, 0)), colour)


def claiming(side):
    """A small PNG whose header gives another size."""
    data = picture_file()
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a JPEG"),
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a JPEG"),
        (b"%PDF-1.7", "not a JPEG"),
        (picture_file("TIFF"), "not a JPEG"),
        (picture_file("JPEG", (600, 400))[:-900], "damaged"),
        (claiming(7300), "million pixels"),
        (claiming(10_000), "million pixels"),
        (claiming(60_000), "million pixels"),
        (picture_file().ljust(MOST_BYTES + 1), "larger than 15 MB"),
    ],
    ids=["empty", "SVG", "PDF", "TIFF", "cut short", "53 MP", "100 MP", "3600 MP", "bytes"],
)
def test_a_refusal_names_the_cause(data, words):
    with pytest.raises(BadInput, match=words):
        read_picture(data)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
def test_a_damaged_file_is_read_or_refused(format):
    random = Random(14)
    whole = saved(Image.frombytes("RGB", (16, 16), random.randbytes(768)), format)
    outcomes = set()
    for _ in range(60):
        data = bytearray(whole[: random.choice([len(whole), random.randrange(1, len(whole))])])
        data[random.randrange(len(data))] = random.randrange(256)
        try:
            outcomes.add(opened(read_picture(bytes(data)).full).format)
        except BadInput:
            outcomes.add("refused")
    assert "refused" in outcomes <= {"refused", "WEBP"}
