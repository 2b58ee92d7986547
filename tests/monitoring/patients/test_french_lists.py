"""A French home's list, and the words that the import's page asks for."""

import re

import pytest
from django.conf import settings
from django.urls import reverse
from django.utils import translation

from monitoring.patients.models import Placement, WalkingAid
from monitoring.patients.resident_list import read_list

EHPAD = """EHPAD Les Tilleuls;;;;;;;;
N° chambre;Nom d'usage;Nom de naissance;Prénom;Né(e) le;Secteur;Taille (m);Aide technique;Entrée le
12;ROUX;MARTIN;Hélène;1er mars 1935;Lilas;1,65;Déambulateur;04/02/2024
14;Chambre libre;;;;Lilas;;;
15;;DURAND;Paul;23/11/29;Lilas;1m72;Cannes anglaises;
16;PETIT;;Anne;Non renseigné;Iris;;Sans;
Total général;3;;;;;;;
"""


def _read(text, *names):
    rows, remarks = read_list(text.encode())
    return [tuple(details[name] for name in names) for details in rows.values()], remarks


def test_a_french_homes_list_is_read_as_it_is_kept():
    people, remarks = _read(
        EHPAD, "room", "name", "birth_year", "unit_name", "height_cm", "walking_aid", "admitted_on"
    )
    assert people == [
        ("12", "Hélène ROUX", "1935", "Lilas", "165", "frame", "2024-02-04"),
        ("15", "Paul DURAND", "1929", "Lilas", "172", "crutches", ""),
        ("16", "Anne PETIT", "", "Iris", "", "none", ""),
    ]
    assert remarks == ["These lines are taken for empty rooms, and left out: 4 Chambre libre."]


@pytest.mark.parametrize("language", dict(settings.LANGUAGES))
def test_every_heading_and_value_that_the_page_names_is_understood(signed_in, staff, home, language):
    staff.language = language
    staff.save()
    page = signed_in(staff).get(reverse("patients:import", args=[home.id])).text
    headings = ";".join(re.findall("<dt>(.*?)</dt>", page))
    with translation.override(language):
        lines = [
            f"Jo;A1;Iris;3;1935;162;{aid};2024-02-04;7;{place};2025-01-06"
            for aid, place in zip(WalkingAid.labels, Placement.labels * 2, strict=False)
        ]
    people, remarks = _read("\n".join([headings, *lines]), "walking_aid", "placement")
    assert people == list(zip(WalkingAid.values, Placement.values * 2, strict=False))
    assert not remarks
