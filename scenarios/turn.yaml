# yaml-language-server: $schema=scenario.schema.json
description: The transmitter slows, turns right through the corner and drives towards the waiting receiver
scene: street_corner
time: {duration: 10}
channel: {line_of_sight: true}   # the paper leaves it out

actors:
  tx:
    speed_changes:
      - {at_distance: 20, to: 4, distance: 10}
      - {at_distance: 41, to: 6, rate: 1.5}
    turns:
      - {at_distance: 31, by: -90, radius: 6}   # negative is right
  rx:
    position: [-6, -40]
    speed: 0
  pedestrians:
    speed: 0
