# yaml-language-server: $schema=scenario.schema.json
description: The road bends towards a low sun, whose shot noise drowns the tail lamps of the car ahead
defaults: realistic
time: {duration: 10, step: 50 ms}
daylight: {azimuth: 60, elevation: 12}   # under a clear sky; or give a place and a time

paths:
  bend: {points: [[0, 0], [52, 7], [100, 27], [141, 59], [173, 100], [193, 148]]}
actors:
  leader:
    type: car
    path: {name: bend, start: 20}
    speed: 72 km/h
    emitters: [tail_left, tail_right]
  follower:
    type: car
    path: bend
    speed: 72 km/h
    detectors:
      front: {fov: 20, bandwidth: 20 kHz}   # try `passband: [600 nm, 660 nm]`

connections:
  backward: {from: leader, to: follower}
