"""Picture files, made on the spot."""

from io import BytesIO

from PIL import Image


def picture_file(format="PNG", size=(60, 40), colour="teal", mode="RGB", **options):
    return saved(Image.new(mode, size, colour), format, **options)


def saved(image, format, **options):
    image.save(file := BytesIO(), format, **options)
    return file.getvalue()
