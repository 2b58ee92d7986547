from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.views.decorators.http import require_safe

from monitoring.guides.documents import GUIDE_PREFIX, document, files

_ONE_SHEET = f"{GUIDE_PREFIX}sensor"


@login_not_required
@require_safe
def guide(request: HttpRequest, reader: str) -> HttpResponse:
    """Open to all: it explains how to accept an invitation and sign in."""
    return _page(request, GUIDE_PREFIX + reader)


@require_safe
def reference(request: HttpRequest, topic: str) -> HttpResponse:
    """The pages that the guides link to."""
    return _page(request, topic)


def _page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in files():
        raise Http404
    language = get_language()
    found = document(name, language)
    context = {"document": found, "translated": found.language == language, "one_sheet": name == _ONE_SHEET}
    return render(request, "guides/document.html", context)
