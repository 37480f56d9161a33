"""A radiometer against its source. All these checks share one run through the set points."""

import math

import pytest

from seaskin.hil_tests.measuring import Measure
from seaskin.hil_tests.radiometer.calibration import LEAST_RESPONSE, Calibration
from seaskin.hil_tests.radiometer.plots import error_plot
from seaskin.hil_tests.radiometer.rig import Rig
from seaskin.report.plots import Plot, Series

_SUSPECT_STEPS = 2, 3, 4  # a larger one is a clock's


def test_response(calibration: Calibration, measure: Measure) -> None:
    """Its reading follows the source."""
    if calibration.response is None:
        pytest.skip("it needs two set points at least 1 K apart")
    if not measure("response", calibration.response, "K/K", at_least=LEAST_RESPONSE):
        _fail(calibration.cause)


def test_error(calibration: Calibration, measure: Measure) -> None:
    """At each set point it reads what it should, by the bench's decision rule."""
    limit_k, points = calibration.limits.error_k, calibration.points
    guarded = calibration.limits.rule == "guard-band"
    margins = [(abs(each.error_k) + guarded * each.uncertainty_k, each) for each in points]
    worst_k, worst = max(margins, key=lambda pair: pair[0])
    passed = measure("largest error" + " + U" * guarded, worst_k, "K", at_most=limit_k)
    for each in points:
        measure(f"error at {each.set_point_k:g} K", each.error_k, "K")
        measure(f"U at {each.set_point_k:g} K", each.uncertainty_k, "K")
    measure.plot(error_plot([vars(each) for each in points], limit_k))
    if not passed:
        only_u = all(abs(each.error_k) <= limit_k for each in points)
        cause = "the guard band: the error is within the limit, but not by U" if only_u else ""
        _fail(
            f"{cause or calibration.cause}. Its error is {worst.error_k:+.3f} K at "
            f"{worst.set_point_k:g} K, with U = {worst.uncertainty_k:.3f} K; "
            f"the limit is {limit_k:g} K"
        )


def test_gain(calibration: Calibration, measure: Measure) -> None:
    """Its error does not grow with the temperature."""
    gain, limit = (
        _given(calibration, calibration.gain_percent, "two"),
        calibration.gain_limit_percent,
    )
    passed = measure("gain error", gain, "%", (-limit, limit))
    measure("offset, at the mean of the points", calibration.offset_k, "K")
    if not passed:
        noise = calibration.noise_as_cause(abs(gain) / 100 * calibration.span_k)
        _fail(noise or f"a gain error of {gain:+.2f} %; the limit is {limit:.2f} %")


def test_linearity(calibration: Calibration, measure: Measure) -> None:
    """Its readings lie on a straight line, in radiance."""
    curve_k = _given(calibration, calibration.linearity_k, "three")
    limit_k = calibration.limits.linearity_k or calibration.limits.error_k / 2
    x_k = [each.expected_k for each in calibration.points]
    series = [Series("", x_k, calibration.residuals_k or [], "points")]
    measure.plot(Plot("From the best line", "Expected reading (K)", "Residual (K)", series))
    if not measure("largest residual", curve_k, "K", at_most=limit_k):
        noise = calibration.noise_as_cause(curve_k)
        _fail(noise or f"a curve (non-linearity) of {curve_k:.3f} K; the limit is {limit_k:g} K")


def test_noise(calibration: Calibration, measure: Measure) -> None:
    """Its NEdT: the scatter of its readings about their trend, over its response."""
    noise_k, limit_k = _given(calibration, calibration.noise_k, "one"), calibration.limits.noise_k
    over_k = [] if measure("NEdT", noise_k, "K", at_most=limit_k) else [noise_k]
    for each in calibration.points:
        # One point's is less sure, so it has three of its own standard errors of room.
        room = 1 + 3 / math.sqrt(2 * (each.samples - 1))
        name, own_k = f"NEdT at {each.set_point_k:g} K", each.noise_k / (calibration.response or 1)
        over_k += [] if measure(name, own_k, "K", at_most=limit_k and limit_k * room) else [own_k]
    _require(limit_k, "noise_k", f"the NEdT is {noise_k:.3f} K")
    if over_k:
        _fail(f"too much noise: an NEdT of {over_k[0]:.3f} K; the limit is {limit_k:g} K")


def test_repeatability(calibration: Calibration, measure: Measure) -> None:
    """It reads the same on coming back to a set point."""
    if (change_k := calibration.repeatability_k) is None:
        pytest.skip("no set point was repeated")
    limit_k = calibration.limits.repeatability_k or calibration.limits.error_k / 2
    if not measure("change on returning", change_k, "K", at_most=limit_k):
        cause = f"drift or hysteresis of {change_k:.3f} K on returning; the limit is {limit_k:g} K"
        _fail(calibration.noise_as_cause(change_k) or cause)


def test_drift(calibration: Calibration, measure: Measure) -> None:
    """Its error at one set point does not change with time."""
    if not calibration.drift_k_per_hour:
        pytest.skip("no set point was repeated, and there was no soak")
    (drift, doubt), limit = calibration.drift_k_per_hour, calibration.limits.drift_k_per_hour
    is_blurred = limit is not None and doubt > limit and abs(drift) - doubt <= limit
    bounds = (None, None) if limit is None or is_blurred else (-limit, limit)
    passed = measure(f"drift (uncertain by ±{doubt:.2g} K/h)", drift, "K/h", bounds)
    visits = calibration.visits
    minutes = [(each.time_s - visits[0].time_s) / 60 for each in visits]
    series = [Series("", minutes, [each.error_k for each in visits], "points")]
    measure.plot(Plot(f"At {visits[0].set_point_k:g} K", "Minutes", "Error (K)", series))
    _require(limit, "drift_k_per_hour", f"the drift is {drift:+.2g} ± {doubt:.2g} K/h")
    if is_blurred:
        pytest.skip(f"the run was too short to show {limit:g} K/h: give --soak")
    if not passed:
        _fail(f"drift of {drift:+.3g} K/h; the limit is {limit:g} K/h")


def test_link(calibration: Calibration, radiometer: Rig, measure: Measure) -> None:
    """Frames that were damaged or never came are counted, and are not used."""
    counters = (station := radiometer.stations["device"]).counters
    lost = counters.frames_corrupt + counters.frames_missing
    share, limit = 100 * lost / (lost + counters.frames_good), calibration.limits.lost_percent
    passed = measure("frames lost", share, "%", at_most=limit)
    measure("good frames", counters.frames_good)
    _require(limit, "lost_percent", f"{share:.3g} % of the frames were lost")
    if not passed:
        _fail(f"a bad link: {share:.2g} % of its frames were lost; the limit is {limit:g} %")
    if (step := station.gaps.usual_step) in _SUSPECT_STEPS:
        pytest.skip(f"its counter steps by {step:g}, so only one frame in {step:g} may be arriving")


def _given(calibration: Calibration, value: float | None, points: str) -> float:
    if calibration.is_blind:
        pytest.skip("it does not follow the source")
    if value is None:
        pytest.skip(f"it needs {points} different set points")
    return value


def _require(limit: float | None, key: str, found: str) -> None:
    """A check that could not have failed has not passed."""
    if limit is None:
        pytest.skip(f"{found}, but the bench gives no limits.{key}")


def _fail(cause: str) -> None:
    pytest.fail(f"Cause: {cause}.", pytrace=False)
