"""Choosing the time zone. timedatectl is a stand-in, so the clock itself never moves."""

import html
import re
import subprocess
from datetime import datetime, timedelta, timezone

import pytest

from appliance.unit import apply_time_zone, time_zones
from tests.appliance.web.test_pages import send, words

NEPAL = "Asia/Kathmandu"  # 5 h 45 min ahead of UTC all year


@pytest.fixture(autouse=True)
def as_on_a_nuc(own_time_zone):
    apply_time_zone("UTC")


def links(client, path):
    found = re.findall(r'href="(/settings/clock/zone\?[^"]*)"', client.get(path).text.partition("<main>")[2])
    return [html.unescape(link) for link in found]


def test_every_country_is_in_some_region(client):
    countries = {
        link.partition("country=")[2]
        for region in links(client, "/settings/clock/zone")
        for link in links(client, region)
    }
    assert len(countries) == len({zone.country for zone in time_zones()}) > 200


def test_new_sessions_and_child_processes_get_the_true_offset(client, store, system_calls):
    send(client, "/settings/clock/zone", zone=NEPAL, keep="instant")
    assert store.add_session(1).started_at.utcoffset() == timedelta(hours=5, minutes=45)
    assert client.get("/api/sessions/6").json["started_at"].endswith("+05:45")
    assert subprocess.run(["date", "+%z"], capture_output=True, text=True).stdout == "+0545\n"
    assert (store.settings.time_zone, system_calls.read_text()) == (NEPAL, "")


def test_summer_time_is_followed(client):
    send(client, "/settings/clock/zone", zone="Europe/Berlin", keep="instant")
    offsets = [datetime(2031, month, 1).astimezone().utcoffset() for month in (1, 7)]
    assert offsets == [timedelta(hours=1), timedelta(hours=2)]


def test_a_clock_that_held_local_time_keeps_its_time_of_day_and_so_do_old_sessions(client, store, tmp_path):
    old = store.add_session(1, started_at=datetime(2026, 3, 4, 23, 30, tzinfo=timezone.utc))
    store.end_recording(old.id)
    # This stand-in notes the instant that the real one would set.
    (tmp_path / "bin/timedatectl").write_text(f'#!/bin/sh\ndate -d "$3" +%s > {tmp_path}/instant\n')
    assert 'value="wall"' in client.get(f"/settings/clock/zone?zone={NEPAL}").text
    before = datetime.now().replace(microsecond=0)
    send(client, "/settings/clock/zone", zone=NEPAL, keep="wall")
    after = datetime.now(timezone.utc).replace(tzinfo=None)
    assert before <= datetime.fromtimestamp(int((tmp_path / "instant").read_text())) <= after
    assert "4 Mar 2026, 23:30" in words(client.get("/patients/1/history"))


def test_the_zone_stays_as_it_was_if_the_clock_cannot_follow(client, store, tmp_path):
    send(client, "/settings/clock/zone", zone=NEPAL, keep="instant")
    (tmp_path / "bin/timedatectl").write_text("#!/bin/sh\necho Automatic time is on >&2; exit 1\n")
    assert "Automatic time is on" in words(send(client, "/settings/clock/zone", zone="Asia/Tokyo", keep="wall"))
    assert (store.settings.time_zone, f"{datetime.now().astimezone():%z}") == (NEPAL, "+0545")


def test_an_unknown_zone_is_refused(client, store):
    for name in ("", "Europe", "Mars/Olympus", "../zone.tab"):
        assert send(client, "/settings/clock/zone", zone=name).status_code == 400
    assert store.settings.time_zone is None


def test_the_zone_applies_in_a_python_without_tzset(monkeypatch):
    monkeypatch.delattr("time.tzset")
    apply_time_zone(NEPAL)
    assert datetime.now().astimezone().isoformat().endswith("+05:45")
