# yaml-language-server: $schema=scenario.schema.json
description: Where a car's low beams reach a detector, and the shadow of a parked van
defaults: realistic
time: {duration: 2, step: 200 ms}
channel: {bounces: 0}   # direct light only; with 1, the road and the van reflect, which takes longer

actors:
  car:
    type: car
    position: [0, -1.75]
    speed: 36 km/h
    emitters: [head_left, head_right]
  van:
    type: car
    position: [40, -4.5]
    body: {length: 5.5, width: 2, height: 2.4}

# A map is the gain into one detector, placed at each point of a grid. With a map, no actor needs a detector.
maps:
  ahead:
    from: [0, -12]
    to: [80, 12]
    step: 0.25
    z: 0.75        # the height of a car's detectors
    azimuth: 180   # it looks west, at the car
    area: 1 cm^2
    fov: 60
