# yaml-language-server: $schema=scenario.schema.json
description: A camera reads the stripes of a stop lamp. The closer the car, the more bits a frame holds
defaults: realistic
time: {duration: 4 s, step: 50 ms}
actors:
  leader:
    type: car
    position: [45, 0]
    speed: 72 km/h
    speed_changes: [{at: 0.5, to: 0, rate: 8}]
    emitters: [brake]
  follower:
    type: car
    speed: 72 km/h
    speed_changes: [{at: 2.2, to: 0, rate: 8}]
    cameras:
      # On its side, the camera's rows cross the long side of the lamp. The small aperture keeps it from saturating.
      front: {roll: 90, focal_length: 12 mm, f_number: 11, exposure: 30 us}
