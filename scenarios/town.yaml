# yaml-language-server: $schema=scenario.schema.json
description: Eight cars pass two junctions, and hear each other only along the streets
defaults: realistic
time: {duration: 6, step: 100 ms}

channel:
  range: 200 m   # a lamp and a detector that are further apart have no link, and take no time
output:
  links: lit    # stores only the links that carry light. With `range`, this allows thousands of cars
  cir: false

buildings:
  north_west: &house {footprint: [[-50, 7], [-7, 7], [-7, 40], [-50, 40]], height: 12, reflectivity: 0.3}
  north: {<<: *house, footprint: [[7, 7], [53, 7], [53, 40], [7, 40]]}
  north_east: {<<: *house, footprint: [[67, 7], [110, 7], [110, 40], [67, 40]]}
  south_west: {<<: *house, footprint: [[-50, -7], [-7, -7], [-7, -40], [-50, -40]]}
  south: {<<: *house, footprint: [[7, -7], [53, -7], [53, -40], [7, -40]]}
  south_east: {<<: *house, footprint: [[67, -7], [110, -7], [110, -40], [67, -40]]}

actors:
  east1: &car
    type: car
    position: [-15, -2]
    speed: 36 km/h
    emitters: [head_left, tail_left]
    detectors: {front: {bandwidth: 100 kHz}, rear: {bandwidth: 100 kHz}}
  east2: {<<: *car, position: [-42, -2], speed: 45 km/h}
  east3: {<<: *car, position: [30, -2]}
  west1: {<<: *car, position: [52, 2], heading: 180}
  west2: {<<: *car, position: [100, 2], heading: 180}
  north1: {<<: *car, position: [2, -20], heading: 90, speed: 25 km/h}
  north2: {<<: *car, position: [62, -14], heading: 90, speed: 22 km/h}
  south1: {<<: *car, position: [58, 36], heading: -90, speed: 20 km/h}
