# yaml-language-server: $schema=scenario.schema.json
description: In fog, a lorry cuts in between a car's head lamps and the car ahead
defaults: realistic
time: {duration: 6, step: 200 ms}
weather: {visibility: 150 m}
channel: {accuracy: draft, delay_step: 10 ns}   # scattered light takes long to find, and this is enough for 1 Mbit/s

actors:
  follower:
    type: car   # a body, and places for lamps and detectors
    position: [0, -1.75]
    speed: 72 km/h
    emitters: [head_left, head_right]   # switched on by name
  leader:
    type: car
    position: [50, -1.75]
    speed: 72 km/h
    detectors: {rear: {ambient: 1 klx}}
  lorry:
    type: lorry
    position: [16, 1.75]
    speed: 76 km/h
    turns:   # a change of lane; the second turn starts when the first ends
      - {at: 1.5, by: -6.3, over: 1.5}
      - {by: 6.3, over: 1.5}

connections:
  forward: {from: follower, to: leader}
