"""Reading a request's body within limits, and choosing how."""

from collections.abc import Iterable, Mapping
from typing import IO, Any

from rest_framework import parsers
from rest_framework.exceptions import ParseError, UnsupportedMediaType
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from allocation.api.errors import TooLarge
from allocation.formats import limits
from allocation.formats.errors import BadInput
from allocation.formats.json_text import load_json

JSON_BYTES = 32 * limits.MEGABYTE
_ROOM_FOR_OPTIONS = limits.MEGABYTE

Context = Mapping[str, Any] | None


class JSONParser(parsers.BaseParser):
    """Refuses what the framework's own parser lets through or fails on, such as repeated keys and deep nesting."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Context = None) -> Any:
        if _stated_length(parser_context) > JSON_BYTES:
            raise TooLarge(f"The body is larger than {JSON_BYTES // limits.MEGABYTE} MB. Split it, or import a file.")
        try:
            return load_json(stream.read(), what="The body")
        except BadInput as error:
            raise ParseError(str(error)) from None


class UploadParser(parsers.MultiPartParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Context = None) -> Any:
        too_large = TooLarge(f"The file is larger than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB.")
        if _stated_length(parser_context) > limits.FILE_BYTES + _ROOM_FOR_OPTIONS:
            raise too_large
        parsed: Any = super().parse(stream, media_type, parser_context)
        if any(file.size > limits.FILE_BYTES for file in parsed.files.values()):
            raise too_large
        return parsed


class Negotiation(DefaultContentNegotiation):
    """A route has one kind of answer, so Accept has nothing to choose."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        [renderer] = renderers
        return renderer, renderer.media_type

    def select_parser(self, request: Request, parsers: Iterable[parsers.BaseParser]) -> parsers.BaseParser:
        [parser] = parsers
        sent = request.content_type.partition(";")[0].strip().lower()
        if sent != parser.media_type:
            raise UnsupportedMediaType(sent, f"Send the body with `Content-Type: {parser.media_type}`.")
        return parser


def _stated_length(context: Context) -> int:
    """The Content-Length, beyond which Django never reads."""
    assert context is not None
    return int(context["request"].META["CONTENT_LENGTH"])
