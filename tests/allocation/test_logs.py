import logging
import sys

import pytest

from allocation.logs import DiscreetFormatter


def logged(text, error=None):
    return DiscreetFormatter().format(logging.LogRecord("any", logging.ERROR, "", 0, "%s", (text,), error))


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        ("Not Found: /set-up/IiI:1xe:SECRET/", "Not Found: /set-up/[hidden]"),
        ("GET /account/password/7/cx1-SECRET 301", "GET /account/password/7/[hidden] 301"),
        ("Error handling /sign-in/campus/callback/?code=SECRET&state=1", "/sign-in/campus/callback/?[hidden]"),
        ("Cannot connect to redis://:SECRET@redis:6379/0", "redis://[hidden]@redis:6379/0"),
        ("Not Found: /api/v1/rd_SECRETSECRETSECRET", "/api/v1/rd_[hidden]"),
        ("550 <SECRET@example.edu> is unknown", "<[hidden]@example.edu> is unknown"),
        ("duplicate key\nDETAIL:  Key (student_id)=(SECRET) already exists.", "duplicate key\nDETAIL: [hidden]"),
    ],
)
def test_secret_is_taken_out_of_a_line_and_of_a_traceback(line, kept):
    try:
        raise ValueError(line)
    except ValueError:
        text = logged(line, sys.exc_info())
    assert "SECRET" not in text
    assert text.count(kept) == 2


def test_ordinary_line_is_left_alone():
    assert logged("POST /my/3/rank/ 302 14ms").endswith("Z ERROR any: POST /my/3/rank/ 302 14ms")
