"""The clock offset and attitude of a retrieval: given, and found from coasts."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.special import expit

import seaskin
from seaskin.errors import InputError, SeaskinWarning
from seaskin.physics.land import is_land
from support.coasts import COASTS, errors_in_sds, fly, misplaced, patchy_land, shore, surface

ITALY, GAC = COASTS["Italy"], {"format": "gac", "duration": "90s"}
SMALL = {"more": {"instrument": "smallsat"}, "duration": "60s"}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return fly(ITALY, out=tmp_path_factory.mktemp("coast"), **SMALL)


def unchanged(flown, reason):
    with pytest.warns(SeaskinWarning, match=f"changed nothing, as .*{reason}"):
        found = seaskin.retrieve(flown, navigate=True)
    assert found.navigation["origin"] == "none"
    assert reason in str(found)
    return found


@pytest.mark.parametrize(
    "instrument",
    ["smallsat", *(pytest.param(name, marks=pytest.mark.slow) for name in ("camera", "dual-view"))],
)
def test_the_errors_of_a_scenario_are_given_with_the_same_signs(instrument):
    errors, keys = (-2.5, 0.4, -0.7, 1.1), {"instrument": instrument}
    flown = fly(ITALY, errors=errors, duration="20s", more=keys)
    found = seaskin.retrieve(flown, clock_offset_s=errors[0], attitude_deg=errors[1:])
    assert seaskin.compare(found, flown).position_error_km < 0.01
    assert (abs(found.dataset.scan_time - flown.dataset.scan_time) < np.timedelta64(1, "ms")).all()
    assert found.dataset.attrs["navigation_pitch_deg"] == -0.7
    assert found.dataset.attrs["navigation_origin"] == "given"


def test_a_clock_drifts_from_its_offset():
    keys = {"instrument": "smallsat", "clock.drift_ppm": 1000}
    truth = fly(ITALY, duration="10s", more=keys).dataset
    ahead_s = (truth.clock_time - truth.scan_time).values / np.timedelta64(1, "s")
    elapsed_s = (truth.scan_time - truth.scan_time[0]).values / np.timedelta64(1, "s")
    assert ahead_s == pytest.approx(1 + elapsed_s / 1000, abs=1e-5)


def test_a_file_bytes_and_an_open_file_are_navigated_alike(small):
    data, tle = small.telemetry.read_bytes(), small.tle
    found = seaskin.retrieve(small, navigate=True)
    assert misplaced(found, small)[0] < 1 < misplaced(seaskin.retrieve(small), small)[0]
    for source in (data, io.BytesIO(data)):
        other = seaskin.retrieve(source, tle=tle, navigate=True)
        assert (other.navigation, other.lines) == (found.navigation, found.lines)


@pytest.mark.slow
@pytest.mark.parametrize(("coast", "day"), [("Italy", False), ("Japan", True)])
def test_a_second_and_a_roll_are_corrected_to_within_a_pixel(coast, day):
    flown = fly(COASTS[coast], day=day, duration="60s")
    assert misplaced(seaskin.retrieve(flown, navigate=True), flown)[0] < 1


@pytest.mark.slow
@pytest.mark.parametrize("errors", [(-5.8, 1.1, 0, -1.1), (5.5, -1.15, 0.04, 1.15)])
def test_errors_at_the_limit_are_found_with_patchy_land_and_a_shifted_shore(errors):
    with surface(patchy_land), shore(lambda lat, lon: is_land(lat + 0.004, lon - 0.005)):
        flown = fly(ITALY, errors=errors, cover=0.2, **GAC)
    found = seaskin.retrieve(flown, navigate=True)
    assert (np.abs(errors_in_sds(found, errors)) < 2).all()
    assert found.navigation["clock_offset_uncertainty_s"] < 0.2


@pytest.mark.slow
def test_an_error_out_of_reach_is_found_from_a_guess():
    flown = fly(ITALY, errors=(31, 0.3, 0, 0), **GAC)
    unchanged(flown, "out of reach")
    assert misplaced(seaskin.retrieve(flown, navigate=True, clock_offset_s=28), flown)[0] < 1


def test_over_open_sea_nothing_changes():
    flown = fly((-40, -130), **SMALL)
    found, plain = unchanged(flown, "too little coast"), seaskin.retrieve(flown)
    xr.testing.assert_equal(found.dataset, plain.dataset)
    assert plain.navigation is None
    assert not [name for name in plain.dataset.attrs if name.startswith("navigation")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "keys", "reason"),
    [
        (ITALY, {"cover": 1.0}, "cloud hides"),
        ((76, -70), {"month": 3}, "too little coast"),  # it may be the edge of ice
        (COASTS["Brazil"], {"cover": 0.0}, "too straight"),
    ],
)
def test_a_coast_that_cannot_be_trusted_changes_nothing(place, keys, reason):
    unchanged(fly(place, **keys, **GAC), reason)


@pytest.mark.slow
def test_a_front_along_the_coast_is_not_taken_for_it():
    def front_alone(ground, surface_k, land):
        lat, lon = ground.fine.lat_deg + 0.1, ground.fine.lon_deg + 0.1
        steps = np.linspace(-0.15, 0.15, 7)
        share = np.mean([is_land(lat + north, lon + east) for north in steps for east in steps], 0)
        return 297 - 5 * expit(4 * (share - 0.5))

    with surface(front_alone), shore(lambda lat, lon: np.zeros(lat.shape, bool)):
        flown = fly(ITALY, cover=0.0, errors=(0, 0, 0, 0), duration="60s")
    unchanged(flown, "no coast is found")


@pytest.mark.slow
def test_a_clock_that_jumps_changes_nothing():
    faults = [{"kind": "clock-jump", "at": "45s", "jump_s": 3}]
    unchanged(fly(ITALY, duration="90s", more={"faults": faults}), "disagree")


@pytest.mark.slow
def test_missing_lines_do_no_harm():
    gaps = [{"kind": "dropout", "at": f"{at}s", "lasting": "1s"} for at in (10, 25, 40)]
    flown = fly(ITALY, duration="60s", more={"link_faults": gaps})
    assert seaskin.compare(seaskin.retrieve(flown, navigate=True), flown).position_error_km < 0.6


@pytest.mark.slow
def test_the_command_reports_what_it_found(small, tmp_path):
    command = [
        Path(sys.executable).with_name("seaskin"),
        "retrieve",
        small.telemetry,
        "--tle",
        small.tle,
    ]
    command += ["--out", tmp_path / "sst.nc", "--navigate", "--attitude", "-0.1,0,0", "--json"]
    fix = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["navigation"]
    assert abs(fix["roll_deg"] - 0.3) < 2 * fix["roll_uncertainty_deg"] < 0.2
    with xr.open_dataset(tmp_path / "sst.nc") as product:
        assert product.attrs["navigation_roll_uncertainty_deg"] == fix["roll_uncertainty_deg"]


def test_a_source_that_cannot_be_read_twice_is_refused(small):
    reader, writer = os.pipe()
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        for source in ("-", "pty", pipe):
            with pytest.raises(InputError, match="reads its source twice"):
                seaskin.retrieve(source, tle=small.tle, navigate=True)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"navigate": True}, "needs an orbit"),
        ({"attitude_deg": "0.3"}, "Give roll, pitch and yaw"),
        ({"attitude_deg": "0,3,0,0"}, "Give roll, pitch and yaw"),
        ({"attitude_deg": [0, float("nan"), 0]}, "Give roll, pitch and yaw"),
        ({"clock_offset_s": float("inf")}, "--clock-offset"),
    ],
)
def test_bad_requests_are_refused(small, given, message):
    with pytest.raises(InputError, match=message):
        seaskin.retrieve(small.telemetry, **given)


def test_both_halves_steer_in_yaw():
    keys = {"errors": (0, 0, 0, 0), "duration": "10s"}
    plain, steered = (
        fly((0, 0), more={"instrument": "smallsat", "instrument.platform.yaw_steering": on}, **keys)
        for on in (False, True)
    )
    found = seaskin.retrieve(steered)
    assert misplaced(found, steered)[1] < 0.01
    assert misplaced(found, plain)[1] > 10
