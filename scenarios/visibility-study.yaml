# yaml-language-server: $schema=scenario.schema.json
description: The gain from a head lamp to the car ahead, against visibility and distance
defaults: realistic
time: {duration: 0}
channel: {accuracy: draft, delay_step: 10 ns}   # scattered light takes long to find

actors:
  follower: {type: car, emitters: [head_left]}
  leader: {type: car, position: [10, 0], detectors: [rear]}

# Every combination is run: 4 x 5.
sweep:
  weather.visibility: [50 m, 100 m, 200 m, 500 m]
  actors.leader.position[0]: {from: 20, to: 100, step: 20}
