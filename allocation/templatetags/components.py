"""The parts that pages are built from. Their markup is in templates/components."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from django import template
from django.conf import settings
from django.template import Context
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

from allocation.models import Round
from allocation.views import stylesheet, unsent_forms
from allocation.views.charts import Bar
from allocation.views.lists import Listing

register = template.Library()

STATE_TONES = {"open": "good", "published": "good", "draft": "plain", "cancelled": "bad"}
THINNEST_BAR = 0.6  # Per cent of the track, so that a small value does not look like none.


@register.simple_tag
def stylesheet_url() -> str:
    return f"{reverse('stylesheet')}?v={stylesheet.version()}"


@register.simple_tag
def institution() -> str:
    return settings.ROOMDRAW_INSTITUTION


@register.simple_tag
def logo_url() -> str:
    return reverse("logo") if settings.ROOMDRAW_LOGO else static("icon.svg")


@register.simple_tag
def is_demo() -> bool:
    return settings.ROOMDRAW_DEMO


@register.simple_tag
def lacks_mail_server() -> bool:
    return mail_is_printed() or settings.EMAIL_BACKEND.endswith(".NoServer")


@register.simple_tag
def mail_is_printed() -> bool:
    return "console" in settings.EMAIL_BACKEND.lower()


@register.inclusion_tag("components/keep_unsent_form.html", takes_context=True)
def keep_unsent_form(context: Context, is_restored: bool = False) -> dict[str, Any]:
    """It goes before the form's fields. `is_restored` is for a view that has taken the unsent form itself."""
    request, form = context["request"], context.get("form")
    is_restored = is_restored or (form is not None and unsent_forms.restore_unsent_form(request, form))
    return {"name": unsent_forms.FIELD, "note": unsent_forms.author_note(request), "is_restored": is_restored}


@register.simple_tag(takes_context=True)
def tab(context: Context, label: str, url: str, exact: bool = False) -> str:
    """A link that is marked as current on its own page and, unless `exact`, on the pages under it."""
    path = context["request"].path
    if path == url or (not exact and path.startswith(url)):
        return format_html('<a href="{}" aria-current="page">{}</a>', url, label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.simple_tag
def state_badge(round_: Round) -> str:
    tone = STATE_TONES.get(round_.state, "info")
    return format_html('<span class="badge {}">{}</span>', tone, round_.get_state_display())


@register.inclusion_tag("components/steps.html")
def steps(labels: Sequence[str], current: int) -> dict[str, Any]:
    """`current` counts from 0. Past the end, every step is done."""
    return {"labels": labels, "current": current}


@register.inclusion_tag("components/bar_chart.html")
def bar_chart(bars: Sequence[Bar], scale: Fraction | float | None = None) -> dict[str, Any]:
    """A full track stands for `scale`, by default the largest value or mark."""
    full = scale or max((max(bar.value, bar.mark or 0) for bar in bars), default=0) or 1

    def length(value: Fraction | float) -> str:
        return f"{min(100, max(THINNEST_BAR, float(100 * value / full))) if value else 0:.2f}%"

    return {"rows": [(bar, length(bar.value), "" if bar.mark is None else length(bar.mark)) for bar in bars]}


@register.inclusion_tag("components/search.html", takes_context=True)
def search_form(context: Context, rows: Listing[Any], label: str = "Search") -> dict[str, Any]:
    kept = [(name, value) for name, values in context["request"].GET.lists() for value in values]
    return {"rows": rows, "label": label, "kept": [pair for pair in kept if pair[0] not in ("q", "page")]}


@register.inclusion_tag("components/sort_header.html", takes_context=True)
def sort_header(context: Context, rows: Listing[Any], key: str, label: str, css: str = "") -> dict[str, Any]:
    direction = {key: "ascending", f"-{key}": "descending"}.get(rows.sort)
    sort = f"-{key}" if rows.sort == key else key
    return {"params": context["request"].GET, "label": label, "css": css, "direction": direction, "sort": sort}


@register.inclusion_tag("components/pagination.html", takes_context=True)
def pagination(context: Context, rows: Listing[Any]) -> dict[str, Any]:
    return {"params": context["request"].GET, "rows": rows, "page": rows.page}
