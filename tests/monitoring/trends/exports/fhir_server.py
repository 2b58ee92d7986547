"""A stand-in for a FHIR server, which applies a transaction as the R4 specification describes."""

from urllib.parse import parse_qsl
from uuid import uuid4


class FhirServer:
    def __init__(self):
        self.stored = {}

    def all(self, kind):
        return [each for each in self.stored.values() if each["resourceType"] == kind]

    def post(self, bundle):
        """Conditional creates and updates. A `fullUrl` is replaced by its new address everywhere."""
        places, kept = {}, set()
        for entry in bundle["entry"]:
            kind, _, query = entry["request"]["url"].partition("?")
            found = self._search(kind, query or entry["request"]["ifNoneExist"])
            assert len(found) <= 1
            assert entry["fullUrl"] not in places
            places[entry["fullUrl"]] = f"{kind}/{found[0]['id'] if found else uuid4()}"
            if found and entry["request"]["method"] == "POST":
                kept.add(entry["fullUrl"])
        for entry in bundle["entry"]:
            if entry["fullUrl"] not in kept:
                place = places[entry["fullUrl"]]
                self.stored[place] = _linked(entry["resource"], places) | {"id": place.partition("/")[2]}

    def _search(self, kind, query):
        ((name, wanted),) = parse_qsl(query)
        if name == "url":
            return [each for each in self.all(kind) if each["url"] == wanted]
        system, value = wanted.split("|")
        return [each for each in self.all(kind) if {"system": system, "value": value} in each["identifier"]]


def _linked(value, places):
    if isinstance(value, dict):
        return {name: _linked(each, places) for name, each in value.items()}
    if isinstance(value, list):
        return [_linked(each, places) for each in value]
    return places.get(value, value)
