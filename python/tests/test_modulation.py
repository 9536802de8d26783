"""Each modulation's bit error rate against the errors that a simulated modem counts."""

import math

import numpy as np
import pytest

import vvlc

#: With 50 samples in a chip, the coarse timing of the modem would add a tenth to its errors.
RATE, SAMPLES = 10e6, 250
SLOTS = {"ook": 1, "manchester": 2, "ppm4": 4, "ppm8": 8, "ppm16": 16}
#: Light off a near and a far wall gives a response of several chips.
ECHOES = {
    "channel": {"line_of_sight": False, "delay_step": "2 ns", "max_delay": "1500 ns"},
    "walls": {
        "near": {"from": [0, -6], "to": [30, -6], "z": -30, "height": 60, "reflectivity": 0.3},
        "far": {"from": [0, 25], "to": [30, 25], "z": -60, "height": 120, "reflectivity": 1},
    },
}


@pytest.fixture
def modem(facing):
    facing["time"]["duration"] = 0
    facing["channel"] = {"delay_step": "2 ns"}
    facing["actors"]["b"]["position"] = [30, 0]
    facing["actors"]["b"]["detectors"]["eye"] |= {"bandwidth": RATE, "responsivity": 0.5, "ambient": "5 mA", "fov": 90}
    return facing | {"connections": {"it": {"from": "a", "to": "b"}}}


def counted_rate(now, watts, modulation, has_equalizer, weights=(1,)):
    """It sends one chip through `transmit`, and adds up copies of what the integrator counts of it."""
    one = {name: np.full(SAMPLES, power) for name, power in watts.items()}
    light = np.dot(weights, vvlc.transmit(now, one, RATE * SAMPLES).values)
    counts = 0.5 * np.convolve(light, np.ones(SAMPLES) / SAMPLES)
    before, timing = divmod(counts.argmax(), SAMPLES)
    shares = counts[timing::SAMPLES][: before + 1 if has_equalizer else None]

    random, slots = np.random.default_rng(1), SLOTS[modulation]
    symbols = random.integers(max(slots, 2), size=600_000)
    chips = 2.0 * symbols if slots == 1 else slots * np.eye(slots)[symbols].ravel()
    current = np.convolve(chips, shares)[before:][: chips.size]
    current += random.normal(0, np.dot(np.square(weights), now.noise_variance.values) ** 0.5, chips.size)
    if slots == 1:
        return np.mean((current > shares.sum()) != symbols)
    return np.mean(current.reshape(-1, slots).argmax(axis=1) != symbols) * slots / 2 / (slots - 1)


def with_rate_near(wanted, scenario):
    """The snapshot of a sweep of the lamp's power whose BER is nearest to that, and its power."""
    powers = np.geomspace(0.3, 3e4, 101)
    trace = vvlc.simulate(scenario, {"sweep.actors.a.emitters.lamp.power": powers.tolist()}).isel(time=0, connection=0)
    run = abs(np.log(trace.connection_ber.values + 1e-300) - np.log(wanted)).argmin()
    return trace.isel(run=run), powers[run]


@pytest.mark.parametrize("modulation", SLOTS)
@pytest.mark.parametrize(
    ("lamp", "street", "equalizer"),
    [(None, {}, "none"), (3.5e6, {}, "none"), (None, ECHOES, "none"), (5e6, ECHOES, "none"), (2e6, ECHOES, "dfe")],
    ids=["ideal", "slow lamp", "echoes", "both", "equalized"],
)
def test_the_rate_is_that_which_is_counted(modem, modulation, lamp, street, equalizer):
    modem["actors"]["a"]["emitters"]["lamp"]["bandwidth"] = lamp
    modem["connections"]["it"] |= {"modulation": modulation, "equalizer": equalizer}
    now, watts = with_rate_near(5e-3, modem | street)
    assert 2e-3 < now.connection_ber < 1e-2
    # At this rate, 0.1 dB of SINR is 8% of the errors of an ideal link. The count has a standard error of 2%.
    counted = counted_rate(now, {"a/lamp": watts}, modulation, equalizer == "dfe")
    assert counted == pytest.approx(float(now.connection_ber), rel=0.07)
    assert now.connection_bit_rate == RATE * max(1, np.log2(SLOTS[modulation])) / SLOTS[modulation]
    slots, sinr = SLOTS[modulation], 10 ** (float(now.sinr_db) / 10)
    textbook = max(1, slots / 2) * math.erfc(max(slots, 2**0.5) * sinr**0.5 / 2) / 2
    assert (counted > 1.15 * textbook) == bool(lamp or street)


def test_an_optimal_combiner_weights_the_pulses_of_lamps_that_differ(modem):
    modem["actors"]["a"]["emitters"]["slow"] = {"offset": [12, 3], "power": 2, "bandwidth": 1e6}
    eyes = modem["actors"]["b"]["detectors"]
    eyes["aside"] = eyes["eye"] | {"azimuth": -85, "ambient": "0.2 mA"}
    modem["connections"]["it"] |= {"modulation": "ook", "combine": "optimal"}
    now, watts = with_rate_near(5e-3, modem)
    weights = np.dot(now.dc_gain.values, [watts, 2]) / now.noise_variance.values
    counted = counted_rate(now, {"a/lamp": watts, "a/slow": 2}, "ook", False, weights)
    assert counted == pytest.approx(float(now.connection_ber), rel=0.07)


def test_the_rate_does_not_depend_on_what_is_stored(modem):
    modem["connections"]["it"]["modulation"] = "ppm4"
    outputs = [{}, {"cir": False}, {"cir": False, "links": "lit"}, {"component_cir": True}]
    rates = [vvlc.simulate(modem | ECHOES | {"output": output}).connection_ber.item() for output in outputs]
    assert rates == pytest.approx([rates[0]] * 4, rel=1e-4)
