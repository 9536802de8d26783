# yaml-language-server: $schema=scenario.schema.json
description: Fog glows in a car's low beam, and carries its light round a dark corner
defaults: realistic
time: {duration: 2.5, step: 250 ms}
weather: {visibility: 50 m}
channel: {scatterings: 8, floor: -100 dB}   # such light is hard to find, and the floor says how exact it must be
output: {paths: 48}                         # the report draws them, with a dot where the fog turns each

buildings:
  block: {footprint: [[-60, -5], [-5, -5], [-5, -60], [-60, -60]], height: 10, reflectivity: 0.3}

actors:
  eastbound: {type: car, position: [-30, -1.75], speed: 25 km/h, emitters: [head_left]}
  northbound: {type: car, position: [1.75, -28], heading: 90, speed: 25 km/h, detectors: [front]}
