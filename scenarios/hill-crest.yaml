# yaml-language-server: $schema=scenario.schema.json
description: A crest hides two oncoming cars from each other until they are 75 m apart
defaults: realistic
time: {duration: 4, step: 20 ms}

paths:   # a vertical curve with a radius of 1 km
  east: {points: [[-80, 0, 0], [-40, 0, 2.4], [0, 0, 3.2], [40, 0, 2.4], [80, 0, 0]]}
  west: {points: [[80, 0, 0], [40, 0, 2.4], [0, 0, 3.2], [-40, 0, 2.4], [-80, 0, 0]]}

# A path is no surface, so a wall under the top of the road stands in for the hill.
planes: null   # a level road would lie far below
walls:
  crest: {from: [0, -10], to: [0, 10], height: 3.2, reflectivity: 0}

actors:
  eastbound:
    type: car
    path: {name: east, offset: -1.75}
    speed: 54 km/h
    emitters: [head_left, head_right]
  westbound:
    type: car
    path: {name: west, offset: -1.75}
    speed: 54 km/h
    detectors: [front]

connections:
  oncoming: {from: eastbound, to: westbound}
