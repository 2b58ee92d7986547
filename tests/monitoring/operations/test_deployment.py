"""The files for systemd and Compose, held to the rules of their own manuals."""

import re
import subprocess
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[3]
AWKWARD = "postgres://care:p%40ss$word@db/care"


@pytest.mark.parametrize("name", ["docker/env.example", "systemd/autonomy.env"])
def test_every_example_value_is_in_the_quotes_that_keep_it_literal(name):
    values = re.findall(r"^(?:# )?[A-Z_]+=(.*)$", (ROOT / name).read_text(), re.MULTILINE)
    assert values
    assert [value for value in values if not re.fullmatch(r"'[^']*'", value)] == []


def test_compose_has_a_name_and_an_earlier_installation_keeps_its_volumes():
    assert yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["name"] == "${PROJECT:-docker}"
    assert "\nPROJECT='autonomy-monitor'\n" in (ROOT / "docker/env.example").read_text()


def test_a_command_gets_the_settings_of_the_service(tmp_path):
    unit = (ROOT / "systemd/autonomy.service").read_text()
    assert not re.search(r"^Environment=", unit, re.MULTILINE)
    (installed,) = re.findall(r"^EnvironmentFile=(.*)$", unit, re.MULTILINE)
    (tmp_path / "env").write_text(f"{(ROOT / 'systemd/autonomy.env').read_text()}DATABASE_URL='{AWKWARD}'\n")
    (tmp_path / "runuser").write_text('#!/bin/sh\necho "$AUTONOMY_DATA_DIR $DATABASE_URL $*"')
    (tmp_path / "runuser").chmod(0o700)
    script = (ROOT / "systemd/autonomy").read_text().replace(installed, str(tmp_path / "env"))

    said = subprocess.check_output(
        ["/bin/sh", "-c", script, "-", "status"], env={"PATH": tmp_path}, text=True
    )

    assert said == f"/var/lib/autonomy {AWKWARD} --user autonomy -- /opt/autonomy/bin/autonomy status\n"


def test_an_analysis_can_neither_stop_nor_starve_the_pages():
    assert "\nOOMPolicy=continue\n" in (ROOT / "systemd/autonomy.service").read_text()
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
    assert services["worker"]["cpu_shares"] < services["web"].get("cpu_shares", 1024) / 4
