"""Whole runs, against a bath and a radiometer that share no code with seaskin."""

import hashlib
import re
from datetime import UTC, datetime

import pytest

import seaskin
from seaskin.drivers.recording import Direction
from seaskin.drivers.sources import read_recording
from support.harness import run_tests
from support.mock_radiometer import Bath, Radiometer
from support.radiometer_benches import (
    EMULATED,
    ROUND_K,
    SAFE_C,
    as_bath,
    as_device,
    certificate,
    column,
    failures,
    judge,
    mock_bench,
    write_bench,
)

pytestmark = pytest.mark.slow
CAUSES = "offset|gain|curve|noise|no optics|drift"
MARKUP = "<script>alert(1)</script>"


def test_a_good_radiometer_passes_and_is_sent_nothing(tmp_path):
    with mock_bench(tmp_path) as (bath, radiometer):
        status, found, _ = judge(tmp_path)
    assert (status, found["verdict"], failures(found)) == (0, "passed", {})
    assert radiometer.received == b""
    assert bath.set_points_c == pytest.approx([k - 273.15 for k in ROUND_K] + [SAFE_C])
    assert not bath.running
    # The thermometer is the reference, and not the set point.
    true_k = [k + bath.miss_k for k in ROUND_K]
    assert column(tmp_path, "reference_k") == pytest.approx(true_k, abs=0.015)
    assert column(tmp_path, "error_k") == pytest.approx([0] * 5, abs=0.03)
    assert found["calibration"]["noise_k"] == pytest.approx(radiometer.noise_k, rel=0.2)
    assert found["simulated"], "the bath calls itself a mock"
    assert "Passed (simulated)" in certificate(tmp_path)
    chunks = read_recording(tmp_path / "out/traffic/00-reference.rec")
    assert b"".join(c.data for c in chunks if c.direction == Direction.SENT) == bath.received


@pytest.mark.parametrize(
    ("defect", "cause", "size"),
    [
        ({"offset_k": 0.6}, "offset", 0.6),
        ({"gain": 1.02}, "gain", 2),
        ({"curve_per_k": 0.004}, "curve", 0.4),
        ({"noise_k": 0.2}, "noise", 0.2),
        ({"optics": False}, "no optics", 0),
    ],
    ids=["offset", "gain", "curve", "noise", "optics"],
)
def test_a_defect_fails_with_its_own_cause_and_no_other(tmp_path, defect, cause, size):
    with mock_bench(tmp_path, defect):
        status, found, _ = judge(tmp_path)
    reasons = list(failures(found).values())
    print(*reasons, sep="\n")
    assert status == 1
    assert set(re.findall(CAUSES, " ".join(reasons))) == {cause}
    assert float(re.search(r"\d\.\d+", reasons[0])[0]) == pytest.approx(size, rel=0.25, abs=0.01)
    assert reasons[0].partition("\n")[0] in certificate(tmp_path)


def test_a_soak_shows_drift(tmp_path):
    limits, reference = {"error_k": 5, "drift_k_per_hour": 10}, {"set_points_k": [298]}
    with mock_bench(tmp_path, {"drift_k_s": 0.1}, None, reference, limits=limits):
        status, found, _ = judge(tmp_path, "--soak", "3s")
    print(failures(found))
    assert (status, list(failures(found))) == (1, ["drift"])
    assert found["calibration"]["drift_k_per_hour"] == pytest.approx(360, rel=0.2)
    assert len(column(tmp_path, "error_k")) > len(found["calibration"]["points"])


def test_a_separate_thermometer_is_believed_over_the_source(tmp_path):
    class Probe(Bath):
        """It is in the cavity, which is 1 K warmer than the bath says."""

        def tick(self):
            self.true_c = bath.true_c + 1

    with Bath() as bath, Probe() as probe, Radiometer(probe) as radiometer:
        reference = as_bath(bath) | {"set_points_k": [288, 308], "repeat": False}
        write_bench(tmp_path, as_device(radiometer), reference, thermometer=as_bath(probe))
        status, _, err = judge(tmp_path)
    assert status == 0, err
    assert column(tmp_path, "reference_k") == pytest.approx([289.04, 309.04], abs=0.015)
    assert set(probe.received.split()) == {b"VERSION", b"IN_PV_00"}


def test_the_operator_types_kelvin_or_celsius_and_a_typo_is_asked_again(tmp_path):
    write_bench(tmp_path, EMULATED, {"samples": 20})
    typed = "278.2\n15.1 C\n2o.5\n2980\n298.3 K\n35,2\n\n"
    status, _, err = judge(tmp_path, typed=typed)
    assert status == 0, err
    assert (err.count("Set the source to"), err.count("That is not near 298.00 K")) == (5, 2)
    assert column(tmp_path, "reference_k") == pytest.approx([278.2, 288.25, 298.3, 308.35, 278])
    assert "must return it to 290.15 K" in err


def test_the_end_of_the_operators_input_is_no_verdict(tmp_path):
    write_bench(tmp_path, EMULATED, {"samples": 20})
    status, _, err = judge(tmp_path, typed="278.2\n")
    assert status == 3
    assert "nobody was there to set the source to 288.00 K" in err
    assert column(tmp_path, "reference_k") == [278.2]


def test_a_certificate_holds_what_a_report_must_and_escapes_users_text(tmp_path):
    with Bath() as room, Radiometer(room, emissivity=1) as radiometer:
        device = as_device(radiometer) | {"serial_number": f"SN7{MARKUP}"}
        reference = {"set_points_k": [295], "emissivity": 1, "accuracy_k": 0.04}
        reference["traceability"] = f"NPL 12{MARKUP}"
        write_bench(tmp_path, device, reference, operator=f"Ann{MARKUP}", notes={"air": MARKUP})
        days = [datetime.now(UTC)]
        status, found, err = judge(tmp_path, typed="22 C\n22 C\n")
        days.append(datetime.now(UTC))
    assert status == 0, err
    words, page = certificate(tmp_path), (tmp_path / "out/certificate.html").read_text()
    for fact in ("Device my-radiometer", "Serial number SN7<", "Operator Ann<", "NPL 12<"):
        assert fact in words
    assert any(f"Date {day:%Y-%m-%d}" in words for day in days)
    for fact in ("set by the operator", "±0.04 K", "8 to 14 µm", "Simple acceptance"):
        assert fact in words
    for point in found["calibration"]["points"]:
        assert f"{point['uncertainty_k']:.3f} {point['noise_k']:.3f} 50 pass" in words
    assert '<img src="data:image/' in page
    assert hashlib.sha256((tmp_path / "out/traffic/00-device.rec").read_bytes()).hexdigest() in page
    assert not found["simulated"]
    assert "simulated" not in words.lower()
    assert re.search(r'@bottom-left { content: "Test certificate of [-\d]+T[:\d]+Z"', page)
    assert MARKUP not in page + (tmp_path / "out/report.html").read_text()


USERS_TESTS = """
import pytest

def test_reads(radiometer, blackbody):
    assert blackbody.go_to(300) == pytest.approx(300.04, abs=0.015)
    assert radiometer.read_k(20).mean() == pytest.approx(299.8 + 0.5, abs=0.05)

def test_too_strict(calibration, measure):
    measure("offset", calibration.offset_k, "K", at_most=0.1)
"""


def test_the_fixtures_serve_a_users_tests_and_leave_the_bath_safe(tmp_path):
    reference = {"set_points_k": [288, 298], "repeat": False}
    with mock_bench(tmp_path, {"offset_k": 0.5}, None, reference) as (bath, _):
        done = run_tests(tmp_path, USERS_TESTS, "--seaskin-bench", "bench.toml")
    assert "1 failed, 1 passed" in done.stdout, done.stdout
    assert re.search(r"offset: 0\.[45]\d* K \(at most 0.1\)", done.stdout)
    assert (bath.set_point_c, bath.running) == (SAFE_C, False)


@pytest.mark.parametrize("dropouts", [0, 1])
def test_frames_that_never_come_fail_the_link(tmp_path, dropouts):
    seaskin.new("device", tmp_path / "counted.toml")
    faults = ["dropout:at=1s,lasting=0.5s"] * dropouts
    emulator = EMULATED["emulator"] | {"link_faults": faults}
    device = EMULATED | {"description": "counted.toml", "emulator": emulator}
    with Bath() as bath:
        write_bench(tmp_path, device, as_bath(bath), limits={"lost_percent": 0})
        _, found, _ = judge(tmp_path)
    (link,) = (each for each in found["checks"] if each["name"].endswith("link"))
    assert link["outcome"] == ("failed" if dropouts else "passed")


def test_a_link_that_may_lose_every_other_frame_does_not_pass(tmp_path):
    with mock_bench(tmp_path, {"counter_step": 2}, limits={"lost_percent": 1}):
        with (tmp_path / "my-radiometer.toml").open("a") as description:
            description.write('[[fields]]\nname = "n"\nat = 2\ntype = "u16le"\nmeans = "counter"')
        _, found, _ = judge(tmp_path)
    reasons = {each["name"]: each["reason"] for each in found["checks"]}
    assert "its counter steps by 2" in reasons["link"]
    assert re.search(r"the drift is .* K/h, but the bench gives no limits", reasons["drift"])
