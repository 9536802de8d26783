# yaml-language-server: $schema=scenario.schema.json
description: A mirror on a post turns with two cars, and links them round a blind corner
defaults: realistic
time: {duration: 3, step: 20 ms}
output: {paths: 8}

buildings:
  block: {footprint: [[-60, -5], [-5, -5], [-5, -60], [-60, -60]], height: 10, reflectivity: 0.3}

actors:
  west: {type: car, position: [-45, -1.75], speed: 30 km/h, emitters: [head_left]}
  south:
    type: car
    position: [1.75, -40]
    heading: 90
    speed: 25 km/h
    detectors: {front: {area: 4 cm^2}}
  post:
    position: [6, 3]
    panels:
      # Without `steer`, it keeps this azimuth.
      mirror: {offset: [0, 0, 0.6], azimuth: -135, width: 0.4, height: 0.4, material: mirror, steer: {from: west, to: south}}

connections:
  warning: {from: west, to: south}
