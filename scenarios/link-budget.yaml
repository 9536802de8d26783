# yaml-language-server: $schema=scenario.schema.json
description: A car closes in on a standing one in daylight, until its low beams carry 5 Mbit/s
defaults: realistic
time: {duration: 10, step: 20 ms}
channel: {outage_ber: 1e-6}

actors:
  approaching:
    type: car
    speed: 50 km/h
    speed_changes:
      - {at_distance: 80, to: 0, distance: 30}
    emitters:
      # A built-in model. For a real lamp, write `pattern: {file: low-beam.ies}`.
      head_left: {pattern: low_beam}
      head_right: {pattern: low_beam}
  standing:
    type: car
    position: [120, 0]
    detectors:
      rear:
        area: 1 cm^2
        fov: 30
        responsivity: 0.4 A/W
        bandwidth: 5 MHz
        filter_gain: 0.9
        concentrator: 1.5   # its refractive index
        ambient: 2 mA       # or sun, daylight or night, for a bare photodiode

connections:
  forward: {from: approaching, to: standing, equalizer: dfe}   # the lamps have only 2 MHz
