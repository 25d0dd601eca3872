"""Importing and reporting from Python give the command's files, warnings and errors."""

import datetime
from pathlib import Path

import buslane
import pytest

SOURCES = {"osm": Path("sample/map.osm"), "gtfs": ["sample/feed"], "zones": "sample/places.csv"}


def files(folder):
    found = Path(folder).rglob("*")
    return {file.relative_to(folder): file.read_bytes() for file in found if file.is_file()}


def test_an_import_is_the_commands_to_the_byte(toy, command):
    buslane.sample()
    area = (-30.1, 29.9, -29.9, 30.1)
    day = datetime.date(2026, 3, 3)
    with pytest.warns(UserWarning) as said:
        manifest = buslane.import_scenario(
            "town", **SOURCES, area=area, date=day, whole_map=True, force=False, hour=None
        )
    assert manifest == Path("town/experiment.yaml")
    assert any("cannot choose lanes" in str(one.message) for one in said)
    assert {one.filename for one in said} == {__file__}
    Path("town").rename("from-python")
    flags = (
        "--osm=sample/map.osm --gtfs=sample/feed --zones=sample/places.csv "
        "--area=-30.1,29.9,-29.9,30.1 --date=2026-03-03 --whole-map --out=town --"
    )
    assert command("import", *flags.split()).returncode == 0
    assert files("from-python") == files("town")


@pytest.mark.filterwarnings("error")
def test_a_report_is_the_commands_to_the_byte(toy, command):
    # Neither a module in the working folder nor a leading dash may confuse it.
    Path("buslane.py").write_text("raise SystemExit(9)")
    buslane.run(toy, "-results")
    assert buslane.report("-results") == Path("reports/toy/index.html")
    assert buslane.report([Path("-results")], "listed") == Path("listed/index.html")
    assert command("report", "./-results", "--out", "theirs").returncode == 0
    assert files("reports/toy") == files("listed") == files("theirs")


@pytest.mark.parametrize(
    "options, message",
    [
        ({"osm": "absent.pbf"}, "^absent.pbf: "),
        ({"osm": "a.pbf", "bus_shares": 0.2}, "--bus-share'"),
        ({"osm": "a.pbf", "bus_share": 20}, "from 0.001 to 0.999"),
        ({"osm": {"a": 1}}, "^osm: .* cannot be used here"),
        ({"osm": "a\0"}, "^osm: .* cannot be used here"),
    ],
)
def test_bad_input_is_an_input_error(toy, options, message):
    with pytest.raises(buslane.InputError, match=message):
        buslane.import_scenario("town", **options)
    assert not Path("town").exists()


def test_a_report_on_no_results_says_so(toy):
    with pytest.raises(buslane.InputError, match="not a results folder"):
        buslane.report(".")
