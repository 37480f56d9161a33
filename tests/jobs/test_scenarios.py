"""Every built-in scenario, through the bytes and back."""

import warnings

import numpy as np
import pytest

import seaskin
from seaskin.errors import InputError
from seaskin.pipelines import compare, list_builtins, retrieve, simulate
from support.passes import attributes, read

SHORTER = {"gulf-stream": "30s", "tropical-day": "30s", "pacific-night": "1d", "typhoon": "2d"}
QUICK = {"gulf-stream", "smallsat-pass", "arabian-sea"}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * (n not in QUICK))
        for n in list_builtins("scenarios")
    ],
)
def test_a_scenario_runs_from_end_to_end(name, tmp_path):
    flown = simulate(name, tmp_path, duration=SHORTER.get(name), compress=0)
    done = retrieve(flown.telemetry, tmp_path / "sst.nc", tle=flown.tle, compress=0)
    assert (done.lines, done.partial, done.link["bytes_skipped"]) == (flown.lines, False, 0)
    result = compare(done.product, flown.truth, quality=2)
    assert result.count > 0
    assert abs(result.median_k) < 2


def test_a_companion_is_retrieved_by_name(tmp_path):
    flown = simulate("arabian-sea", tmp_path, duration="4min")
    done = retrieve(flown.telemetry, tmp_path / "sst.nc", instrument="mrir", tle=flown.tle)
    assert attributes(done.product)["instrument"] == "mrir"
    ours, truth = (
        read(p, "reflectance_albedo") for p in (done.product, tmp_path / "truth-mrir.nc")
    )
    assert np.nanmedian(np.abs(ours - truth)) < 0.01
    with pytest.raises(InputError, match=r"no lines of thir.*iris-nimbus4"):
        retrieve(flown.telemetry, tmp_path / "other.nc", instrument="thir")


def test_a_stream_of_an_unknown_instrument_asks_for_its_file(tmp_path, request):
    scenario = request.config.rootpath / "examples/cubesat-pass.toml"
    flown = simulate(scenario, tmp_path, duration="10s")
    with pytest.raises(InputError, match=r'"cubesat".*--instrument'):
        retrieve(flown.telemetry, tmp_path / "sst.nc")


def test_an_edited_copy_that_kept_a_built_in_name_is_not_passed_off(tmp_path):
    copy = seaskin.new("instrument", tmp_path / "mine.toml", like="smallsat").file
    given = {"duration": "2s", "overrides": {"instrument": str(copy)}}
    seaskin.simulate("smallsat-pass", tmp_path / "same", **given)
    assert not (tmp_path / "same/instrument.toml").exists()
    copy.write_text(copy.read_text("utf-8").replace("885", "890"), "utf-8")
    with pytest.warns(seaskin.SeaskinWarning, match="describe this smallsat.*--instrument"):
        seaskin.simulate("smallsat-pass", tmp_path / "edited", **given)
    assert "890" in (tmp_path / "edited/instrument.toml").read_text("utf-8")
    edited = seaskin.simulate("smallsat-pass", **given)
    with pytest.warns(seaskin.SeaskinWarning, match=r"built-in smallsat.*edited.instrument\.toml"):
        product = seaskin.retrieve(next((tmp_path / "edited").glob("*.ccsds")), tle=edited)
    with pytest.warns(seaskin.SeaskinWarning, match="another description.*--instrument"):
        seaskin.compare(product, edited)
    with warnings.catch_warnings(action="error", category=seaskin.SeaskinWarning):
        seaskin.compare(seaskin.retrieve(edited), edited, quality=2)


@pytest.mark.parametrize(("format", "misleads"), [("hrpt", True), ("gac", True), ("ccsds", False)])
def test_a_renamed_copy_is_saved_if_its_stream_names_only_a_spacecraft(tmp_path, format, misleads):
    copy = seaskin.new("instrument", tmp_path / "mine.toml", like="avhrr-noaa19").file
    copy.write_text(copy.read_text("utf-8").replace('"avhrr-noaa19"', '"mine"', 1), "utf-8")
    given = {"duration": "1s", "overrides": {"instrument": str(copy)}, "format": format}
    seaskin.simulate("gulf-stream", tmp_path, **given)
    assert (tmp_path / "instrument.toml").exists() == misleads


def test_naming_another_spacecrafts_instrument_is_pointed_out():
    telemetry = seaskin.simulate("gulf-stream", duration="2s").telemetry.read_bytes()
    with pytest.warns(seaskin.SeaskinWarning, match="say .*avhrr-noaa19, but avhrr-noaa18 is"):
        seaskin.retrieve(telemetry, instrument="avhrr-noaa18", year=2022)


def test_a_truth_file_and_a_device_are_told_apart_from_what_was_wanted(tmp_path):
    with pytest.raises(InputError, match="It is a netCDF file"):
        seaskin.retrieve(seaskin.simulate("smallsat-pass", tmp_path, duration="1s").truth)
    with pytest.raises(InputError, match="describes a device, and is not a bench"):
        seaskin.test(seaskin.new("device", tmp_path / "mine.toml").file, tmp_path / "report")
