"""Bytes to text. A file that does not state its encoding is read only where the evidence is clear."""

import codecs
import re
from collections.abc import Collection

from allocation.formats.cells import comparable
from allocation.formats.errors import BadInput, quote
from allocation.formats.records import Reading

CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "mac_roman": "Western European (old Mac)",
    "cp850": "Western European (DOS)",
}

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_BYTES = 200_000
# Icelandic is left out: its ý, þ and ð are what Turkish ı, ş and ğ turn into.
_WESTERN_ALPHABETS = ("æøåéü", "äöåüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñüçãõâêôàºª", "àèéìíòóùúïç", "äöõüšž")
_WESTERN_SIGNS = set("\xa0–—‘’‚“”„…•·€£°§«»½¼¾²×©®™´¿¡")
_FOREIGN_WORD = re.compile(r"(?<![A-Za-z])[A-Za-z]*+[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f])*+")
# ì and ù end a word. Inside one they are Czech ě and ů.
_OUT_OF_PLACE = re.compile(r"[ìù][^\W\d]|\w[£¿¡]|£[^\W\d]|[^\w\xa0][½¼¾²×©®™§]|[½¼¾²×©®™§][^\w\xa0]")
_LETTERS = re.compile(r"[^\W\d_½¼¾²]+")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")
_REMEDY = "Save it as UTF-8 (in Excel: CSV UTF-8), or state its encoding (--encoding)"


def decode(data: bytes, reading: Reading, encoding: str | None = None, expected: Collection[str] = ()) -> str:
    """`encoding` applies where the bytes are not Unicode. `expected` names, if found, settle the code page."""
    unicode = _stated_encoding(data)
    if unicode is None:
        _refuse_binary(data)
    try:
        text = data.decode(unicode or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if unicode:
            raise BadInput(f"line {line} is not {error.encoding.upper()} text, as the rest is. {_REMEDY}") from None
        reading.encoding = encoding or _find_code_page(data, reading, expected, error.start)
        return _decode_as(data, reading.encoding)
    reading.encoding = (unicode or "utf-8").removesuffix("-sig")
    return text


def _stated_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return None


def _refuse_binary(data: bytes) -> None:
    start = data[:2000]
    if start.startswith(b"%PDF") or len(_CONTROL_BYTE.findall(start)) > 3 + len(start) / 50:
        raise BadInput("this is not text or a workbook. Save the table as CSV, XLSX or ODS")


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode()  # Some codecs can yield half a character, which nothing could store.
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(f"line {line} is not in the encoding {quote(encoding)}. {_REMEDY}") from None
    except (LookupError, ValueError):
        raise BadInput(f"{quote(encoding)} is not an encoding that can read this file. Try one like cp1252") from None
    return text


def _find_code_page(data: bytes, reading: Reading, expected: Collection[str], offset: int) -> str:
    line = data.count(b"\n", 0, offset) + 1
    sample = b"\n".join(text for text in data.splitlines() if not text.isascii())[:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if len(_UTF8_LETTER.findall(sample)) >= max(as_utf8.count("\ufffd"), 1):
        raise BadInput(f"line {line} is not UTF-8 text, but other lines are: the file mixes encodings. Retype it there")
    names = [comparable(name) for name in expected if not name.isascii()][:200]
    found = {
        page: sum(map(comparable(sample.decode(page, errors="replace")).__contains__, names))
        for page in (CODE_PAGES if names else ())
    }
    if any(found.values()):
        page = max(found, key=found.__getitem__)
    elif all(map(_is_western, set(_FOREIGN_WORD.findall(sample.decode("cp1252", errors="replace"))))):
        page = "cp1252"
    else:
        raise BadInput(f"line {line} is not UTF-8 text, and its encoding is unclear. {_REMEDY}{_suggest(sample)}")
    reading.warn(
        f"the file is not UTF-8 and was read as {CODE_PAGES[page]}, which gives {_example(sample, page)} on line "
        f"{line}. If that is wrong, state its encoding (--encoding)"
    )
    return page


def _is_western(text: str) -> bool:
    """Whether each word could be written in one Western language. Other code pages' words seldom pass."""
    if not all(letter.isalpha() or letter in _WESTERN_SIGNS for letter in text) or _OUT_OF_PLACE.search(text):
        return False
    for word in _LETTERS.findall(text):
        accented = [letter.lower() for letter in word if not letter.isascii()]
        capital_inside = not word.isupper() and any(letter.isupper() and not letter.isascii() for letter in word[1:])
        if capital_inside or (len(word) > 1 and len(accented) == len(word)):
            return False
        if not any(set(accented) <= set(alphabet) for alphabet in _WESTERN_ALPHABETS):
            return False
    return True


def _suggest(sample: bytes) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    # Accents are dotted among plain letters, while another script has no plain letters in its words.
    is_latin = re.search(rb"[A-Za-z]{2}[\x80-\xff]|[\x80-\xff][A-Za-z]{2}", sample) is not None
    best = from_bytes(sample, cp_isolation=[page for page in CODE_PAGES if is_latin or page not in _LATIN]).best()
    return f". Perhaps {best.encoding}, which gives {_example(sample, best.encoding)}" if best else ""


def _example(sample: bytes, encoding: str) -> str:
    word = _FOREIGN_WORD.search(sample.decode(encoding, errors="replace"))
    return quote(word[0] if word else "")
