# yaml-language-server: $schema=scenario.schema.json
description: A group of pedestrians turns towards the road, and the transmitter stops hard
scene: street_corner
time: {duration: 5}

actors:
  pedestrians:
    speed: 1.4
    turns:
      - {at: 0.5, by: 90, over: 1.5}   # positive is left
    speed_changes:
      - {at: 3, to: 0, over: 0.5}
  tx:
    speed: 36 km/h
    speed_changes:
      - {at: 1.8, to: 0, rate: 8, shape: sinusoidal}   # `rate` is the mean deceleration
