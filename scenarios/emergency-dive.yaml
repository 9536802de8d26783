# yaml-language-server: $schema=scenario.schema.json
description: In an emergency stop the nose dives and the link breaks, until the body swings back
defaults: realistic   # with `suspension: null`, the follower stays level and the link holds
time: {duration: 5, step: 20 ms}

actors:
  follower:
    type: car
    speed: 72 km/h
    speed_changes:
      - {at: 1, to: 0, rate: 8}
    emitters:
      head_left: {pattern: us_low_beam}
      head_right: {pattern: us_low_beam}
  leader:
    type: car
    position: [50, 0]
    speed: 72 km/h
    speed_changes:
      - {at: 1, to: 0, rate: 8}
    detectors:
      rear: {ambient: 20 klx}

connections:
  forward: {from: follower, to: leader}
