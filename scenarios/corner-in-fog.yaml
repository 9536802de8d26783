# yaml-language-server: $schema=scenario.schema.json
description: Fog glows in a car's low beam, and carries its light round a dark corner
time: {duration: 2.5, step: 250 ms}
weather: {visibility: 50 m, droplet: 10 um}
channel:
  scatterings: 8  # with 0, fog only attenuates; the light that it turns last is the component `air`
  floor: -100 dB  # such light is hard to find, and the floor says how exact the faint start must be

planes:
  road: {from: [-60, -60], to: [20, 20], material: asphalt}
buildings:
  block: {footprint: [[-60, -5], [-5, -5], [-5, -60], [-60, -60]], height: 10, reflectivity: 0.3}

actors:
  eastbound:
    type: car
    position: [-25, -1.75]
    speed: 25 km/h
    emitters:
      head_left: {power: typical}
  northbound:
    type: car
    position: [1.75, -25]
    heading: 90
    speed: 25 km/h
    detectors:
      front: {ambient: night}
