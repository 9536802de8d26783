# yaml-language-server: $schema=scenario.schema.json
description: Every vehicle of a SUMO simulation has lamps and detectors, placed for its own size
defaults: realistic
scene:
  sumo: {fcd: data/junction.fcd.xml, routes: data/junction.rou.xml, polygons: data/junction.poly.xml}

time: {start: 1, duration: 10, step: 0.1}

# An entry chooses actors by SUMO's `classes` or `types`, or by `names`. Later entries add to earlier ones.
equip:
  vehicles:
    classes: [passenger, bus]
    emitters: [head_left, tail_left]
    detectors: [front, rear]
  buses: {types: "*_bus", detectors: [left_side]}

# An actor's own keys win.
actors:
  ahead: {detectors: {rear: {fov: 40}}}
