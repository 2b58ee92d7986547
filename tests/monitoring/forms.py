"""Filling in a page's forms as a browser would."""

from html.parser import HTMLParser


class Form(dict):
    """The values that the form would send as it stands."""

    def __init__(self, client, action):
        self.client, self.action = client, action

    def send(self, **typed):
        """None unticks a box."""
        data = {name: value for name, value in (self | typed).items() if value is not None}
        return self.client.post(self.action, data)


class _Reader(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.response, self.forms, self.form, self.open = response, [], None, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form" and given.get("method") == "post":
            self.form = Form(self.response.client, given.get("action") or self.response.wsgi_request.path)
            self.forms.append(self.form)
        elif self.form is None:
            return
        elif tag == "input" and "name" in given:
            if given.get("type") not in {"radio", "checkbox"}:
                self.form[given["name"]] = given.get("value", "")
            elif "checked" in given:
                self.form[given["name"]] = given.get("value", "on")
        elif tag in {"select", "textarea"}:
            self.form[given["name"]], self.open = "", (tag, given["name"])
        elif tag == "option" and "selected" in given:
            self.form[self.open[1]] = given["value"]

    def handle_data(self, text):
        if self.open and self.open[0] == "textarea":
            self.form[self.open[1]] += text.removeprefix("\n")

    def handle_endtag(self, tag):
        self.form = None if tag == "form" else self.form
        self.open = None if tag in {"select", "textarea"} else self.open


def forms_in(response):
    reader = _Reader(response)
    reader.feed(response.text)
    return reader.forms


def form_in(response, action=None):
    """The first form that posts to `action`, or else to the page's own address."""
    return next(form for form in forms_in(response) if form.action == (action or response.wsgi_request.path))
