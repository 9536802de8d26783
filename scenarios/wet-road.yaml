# yaml-language-server: $schema=scenario.schema.json
description: A wet road mirrors a low beam, and carries it to a detector above its cut-off
defaults: realistic
time: {duration: 6, step: 100 ms}
output: {paths: 32}   # the report draws so many paths of each link

actors:
  follower: {type: car, speed: 90 km/h, emitters: [head_left]}
  leader: {type: lorry, position: [110, 0], speed: 36 km/h, detectors: {rear: {ambient: 10 klx}}}

connections:
  forward: {from: follower, to: leader}

sweep:
  planes.road.material: [soaked_asphalt, wet_asphalt, asphalt]
