"""The headings and values that homes write in their lists of residents.

The headings that the import's page shows, and the names of walking aids and placements, are also known in
every language on offer, so that a page never asks for a word that the import refuses.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import pgettext_lazy

from analysis.spreadsheets.table import column_key
from monitoring.patients.models import Placement, WalkingAid

HEADINGS = {
    "name": pgettext_lazy("column heading", "Name"),
    "first_name": pgettext_lazy("column heading", "First name"),
    "last_name": pgettext_lazy("column heading", "Surname"),
    "code": pgettext_lazy("column heading", "Code"),
    "unit_name": pgettext_lazy("column heading", "Unit"),
    "room": pgettext_lazy("column heading", "Room"),
    "birth_year": pgettext_lazy("column heading", "Born"),
    "height_cm": pgettext_lazy("column heading", "Height"),
    "walking_aid": pgettext_lazy("column heading", "Walking aid"),
    "admitted_on": pgettext_lazy("column heading", "Admitted"),
    "sensor": pgettext_lazy("column heading", "Sensor"),
    "thigh_sensor": pgettext_lazy("column heading", "Thigh sensor"),
    "placement": pgettext_lazy("column heading", "Placement"),
    "worn_since": pgettext_lazy("column heading", "Worn since"),
}
"""As the page shows them."""

_HEADINGS = {
    "name": "name full_name resident_name patient_name nom nom_complet nom_prenom nom_et_prenom "
    "prenom_nom prenom_et_nom фио имя 姓名",
    "first_name": "first_name first_names firstname given_name forename forenames prenom prenoms "
    "vorname 名 名字 이름",
    "last_name": "last_name lastname surname family_name nom_de_famille nachname фамилия 姓 姓氏 성",
    "code": "code id resident_id patient_id resident_code patient_code resident_number resident_no ref "
    "код 编号",
    "birth_year": "birth_year year_of_birth born yob date_of_birth birth_date birthday dob date_de_naissance "
    "annee_de_naissance geburtsdatum год_рождения дата_рождения 出生年份 出生日期",
    "room": "room room_number room_no chambre zimmer комната палата 房间 房间号 房号",
    "height_cm": "height height_cm height_m height_in_cm taille taille_cm größe größe_cm "
    "рост рост_см 身高 身高_cm",
    "walking_aid": "walking_aid aid mobility_aid aide_a_la_marche gehhilfe средство_опоры 助行器具",
    "admitted_on": "admitted admitted_on admission admission_date date_of_admission date_admitted moved_in "
    "date_d_entrée date_d_admission einzug aufnahmedatum дата_поступления 入住日期",
    "worn_since": "worn_since sensor_since sensor_start sensor_given sensor_issued fitted_on date_fitted "
    "porté_depuis date_de_pose getragen_seit 佩戴日期",
    "unit_name": "unit unit_name care_unit unité wohnbereich отделение 单元 病区",
    "sensor": "sensor_serial sensor_serial_number sensor_serial_no sensor_number sensor_no sensor_id "
    "sensor_sn device_serial device_serial_number device_id trunk_sensor numéro_de_série n_de_série "
    "seriennummer серийный_номер 序列号",
    "thigh_sensor": "thigh_sensor thigh_serial thigh_sensor_serial capteur_cuisse",
    "placement": "placement sensor_placement sensor_position sensor_location sensor_site worn_on wear_site "
    "wear_location emplacement trageort место_ношения 佩戴位置",
}
# These may mean something else, so they are used only where no column is headed as above. The first wins.
_VAGUE_HEADINGS = {
    "name": "nom_d_usage nom_usuel nom_marital nom_du_résident resident patient résidents identité",
    "birth_name": "nom_de_naissance nom_patronymique nom_de_jeune_fille",
    "code": "n_de_dossier numéro_de_dossier n_dossier n_résident numéro_de_résident "
    "ipp matricule identifiant",
    "birth_year": "né_e_le né_le née_le date_naissance année_naissance naissance ddn",
    "room": "n_de_chambre numéro_de_chambre n_chambre no_chambre numéro_chambre num_chambre ch",
    "height_cm": "taille_m taille_en_cm taille_en_m",
    "walking_aid": "aide_de_marche aide_technique aides_techniques aide_au_déplacement",
    "admitted_on": "date_entrée date_admission entré_e_le entré_le entrée_le entrée",
    "unit_name": "ward wing floor house unité_de_vie secteur service pavillon étage aile station этаж 楼层",
    "sensor": "serial_number serial_no serial sensor capteur датчик 传感器",
}
_AIDS = {
    WalkingAid.NONE: "none no no_aid unaided independent aucune aucun aucune_aide sans sans_aide non "
    "néant autonome keine нет 无",
    WalkingAid.STICK: "stick sticks walking_stick cane canne cannes canne_simple canne_tripode "
    "tripode canne_quadripode stock gehstock трость 手杖",
    WalkingAid.CRUTCHES: "crutch crutches béquille béquilles canne_anglaise cannes_anglaises "
    "krücken костыли 腋杖",
    WalkingAid.FRAME: "frame walking_frame walker zimmer zimmer_frame déambulateur "
    "déambulateur_fixe déambulateur_2_roues cadre cadre_de_marche gehbock ходунки 助行架",
    WalkingAid.ROLLATOR: "rollator wheeled_walker déambulateur_à_roulettes déambulateur_4_roues роллатор",
    WalkingAid.WHEELCHAIR: "wheelchair fauteuil fauteuil_roulant fauteuil_roulant_manuel "
    "fauteuil_roulant_électrique fr frm fre rollstuhl коляска 轮椅",
    WalkingAid.BED: "bed bedbound lit au_lit alité alitée grabataire",
}
_PLACES = {
    Placement.CHEST: "chest sternum poitrine thorax torse brust грудь 胸部",
    Placement.WAIST: "waist belt ceinture taille gürtel пояс 腰部",
    Placement.LOWER_BACK: "lower_back low_back back lumbar l5 bas_du_dos dos lombaire lombaires "
    "rücken поясница 下背部",
    Placement.HIP: "hip left_hip right_hip hanche hanche_gauche hanche_droite hüfte 髋部",
    Placement.THIGH: "thigh left_thigh right_thigh cuisse cuisse_gauche cuisse_droite "
    "oberschenkel бедро 大腿",
}
_UNKNOWN = "n/a nan null unknown not_recorded inconnu inconnue non_renseigné non_renseignée"
_EMPTY_ROOM = (
    "vacant vacancy empty unoccupied available free spare void reserved tbc tba none na n a room bed "
    "libre vide vacante disponible dispo inoccupé inoccupée réservé réservée chambre lit "
    "frei leer unbelegt zimmer bett "
    "свободно свободна пусто 空 空床 空房 空置 空室"
)
"""A name that has only these words, and numbers, is a room with nobody in it."""


def squeezed(text: str) -> str:
    return column_key(text).replace("_", "")


EMPTY_ROOM = set(map(column_key, _EMPTY_ROOM.split()))
UNKNOWN = {"", *map(squeezed, _UNKNOWN.split())}
"""Squeezed."""
TOTALS = {"total", "totals", "grand_total", "totaux", "total_general"}
VAGUE_FIELDS = {squeezed(word): name for name, words in _VAGUE_HEADINGS.items() for word in words.split()}


@cache
def fields() -> dict[str, str]:
    """By squeezed heading."""
    return {key: name for key, name in _meanings(_HEADINGS, HEADINGS).items() if key not in VAGUE_FIELDS}


@cache
def aids() -> dict[str, str]:
    return _meanings(_AIDS, dict(WalkingAid.choices))


@cache
def placements() -> dict[str, str]:
    return _meanings(_PLACES, dict(Placement.choices))


@cache
def all_headings() -> list[str]:
    """They help to find the row of headings under a title."""
    return [*" ".join([*_HEADINGS.values(), *_VAGUE_HEADINGS.values()]).split(), *_translations(HEADINGS)]


def _meanings(spellings: Mapping[Any, str], labels: Mapping[str, object]) -> dict[str, str]:
    listed = {word: str(meaning) for meaning, words in spellings.items() for word in words.split()}
    return {squeezed(word): meaning for word, meaning in (_translations(labels) | listed).items()}


def _translations(labels: Mapping[str, object]) -> dict[str, str]:
    found: dict[str, str] = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            found |= {str(label): meaning for meaning, label in labels.items()}
    return found
