# yaml-language-server: $schema=scenario.schema.json
description: How often a stop lamp's warning gets through, over random gaps, offsets and braking rates
defaults: realistic
time: {duration: 1, step: 50 ms}   # the second before the follower reacts
output: {cir: false}

actors:
  leader:
    type: car
    position: [30, 0]
    speed: 72 km/h
    speed_changes:
      - {at: 0, to: 0, rate: 5}
    emitters: [brake]
  follower:
    type: car
    speed: 72 km/h
    detectors:
      front: {ambient: daylight}

connections:
  warning: {from: leader, to: follower}

# Each run draws these anew. The report plots the results against each of them.
runs: 300
random:
  actors.leader.position[0]: {lognormal: [30, 10], between: [12, null]}
  actors.leader.position[1]: {normal: [0, 0.5], between: [-1.5, 1.5]}
  actors.leader.speed_changes[0].rate: {uniform: [2, 8]}
