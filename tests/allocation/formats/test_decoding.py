import pytest

from tests.allocation.formats.files import complaint, rankings, read

NAMES = {"cp1252": "Søndergård", "cp1250": "Żaczek Łódź", "cp1251": "Общежитие", "cp1254": "Yılmaz Köşkü"}
NAMES |= {"cp1253": "Εστία", "cp932": "北寮", "mac_roman": "Søndergård", "cp850": "Søndergård"}


@pytest.mark.parametrize(("encoding", "house"), NAMES.items())
def test_known_houses_settle_the_code_page(encoding, house):
    assert rankings(f"id,Choice 1\nann,{house}".encode(encoding), [house]) == {"ann": house}


@pytest.mark.parametrize(("encoding", "house"), NAMES.items())
def test_a_code_page_is_read_right_or_asked_for(encoding, house):
    content = f"id,Choice 1\nann,{house}".encode(encoding)
    if encoding == "cp1252":
        assert rankings(content, None) == {"ann": house}
        assert 'which gives "Søndergård" on line 2' in read(content, None).warnings[0]
    else:
        assert "--encoding" in complaint(read(content, None))
    assert rankings(content, None, encoding=encoding) == {"ann": house}


def test_a_file_in_two_encodings_is_refused():
    assert "line 3" in complaint(read("id,Choice 1\nÅse,North\n".encode() + "Zoë,North".encode("cp1252")))


def test_two_ways_to_store_an_accent_are_one_name():
    assert rankings("id,Choice 1\nann,Cafe\u0301", ["Caf\u00e9"]) == {"ann": "Caf\u00e9"}


@pytest.mark.parametrize("encoding", ["klingon", "hex", "utf-8", "a\0"])
def test_an_encoding_that_cannot_read_the_file_is_named(encoding):
    assert "encoding" in complaint(read("id,Choice 1\nZoë,North".encode("cp1252"), encoding=encoding))
