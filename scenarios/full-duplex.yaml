# yaml-language-server: $schema=scenario.schema.json
description: A car sends and receives at once, and the number plate ahead throws its own light back at it
defaults: realistic
time: {duration: 5, step: 50 ms}
output: {paths: 16}

actors:
  follower:
    type: car
    speed: 60 km/h
    emitters: [head_left, head_right]
    detectors:
      # The nearer a detector is to a lamp, the more of the echo it gets.
      in_lamp: {offset: [2.25, 0.55, 0.65], area: 1 cm^2, fov: 10}
  leader:
    type: car
    position: [45, 0]
    speed: 35 km/h
    emitters: {tail_left: {pattern: stop_lamp}, tail_right: {pattern: stop_lamp}}

# Every other lamp interferes, and so do the follower's own.
connections:
  reply: {from: leader, to: follower}
