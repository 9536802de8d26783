# yaml-language-server: $schema=scenario.schema.json
description: An overtaking car's head lamps drown those of the car behind, though each lamp alone has a good SNR
defaults: realistic
time: {duration: 14, step: 50 ms}

actors:
  leader:
    type: car
    position: [25, -1.75]
    speed: 72 km/h
    detectors: [rear]
  follower:
    type: car
    position: [0, -1.75]
    speed: 72 km/h
    emitters: [head_left, head_right]
  overtaker:
    type: car
    position: [-100, 1.75]
    speed: 110 km/h
    emitters: [head_left, head_right]

# Both lamps of `follower` send one signal. Every other lamp interferes.
connections:
  forward: {from: follower, to: leader}
