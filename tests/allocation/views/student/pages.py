"""Reading a student's pages as they would."""

import html
import json
import re

from django.urls import reverse
from django.utils.html import strip_tags


def url(name, campus):
    return reverse(f"student:{name}", args=[campus.id])


def text(response):
    markup = re.sub(r"<script.*?</script>", "", response.content.decode(), flags=re.S)
    return " ".join(html.unescape(strip_tags(markup)).split())


def boxes(campus, **ranks):
    """`North_Hall=1` as the form sends it, with no to anything else."""
    numbers = {f"rank-{campus.house(name.replace('_', ' ')).pk}": rank for name, rank in ranks.items()}
    return numbers | {"anything_else": "off"}


def editor_data(response):
    """The houses that the editor offers, and the ranking that it starts from, by name."""
    data = json.loads(re.search(r'id="ranking-data"[^>]*>(.*?)</script>', response.content.decode(), re.S)[1])
    names = {key: name for key, name, *_ in data["houses"]}
    return list(names.values()), [[names[key] for key in tie] for tie in data["ranking"]]


def hidden(response, name):
    return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', response.content.decode())[1])
