# yaml-language-server: $schema=scenario.schema.json
description: The gain from a head lamp to the car ahead, against visibility and distance
time: {duration: 0}
channel: {scatterings: 0}   # fog only attenuates; with auto, it also scatters light to the detector

planes:
  road: {from: [-10, -4], to: [130, 4], reflectivity: 0.1}

actors:
  follower: {type: car, emitters: {head_left: {power: typical}}}
  leader: {type: car, position: [10, 0], detectors: [rear]}

# Every combination is run: 5 x 12.
sweep:
  weather.visibility: [50 m, 100 m, 200 m, 500 m, 10 km]
  actors.leader.position[0]: {from: 10, to: 120, step: 10}
