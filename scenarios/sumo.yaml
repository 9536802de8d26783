# yaml-language-server: $schema=scenario.schema.json
description: Two cars of a SUMO simulation talk until one turns off, and a bus comes the other way
defaults: realistic
scene:
  sumo:
    fcd: data/junction.fcd.xml         # from `sumo --fcd-output`
    routes: data/junction.rou.xml      # gives the vehicles' sizes
    polygons: data/junction.poly.xml   # gives the buildings

time: {start: 1, duration: 10, step: 50 ms}   # SUMO's time; by default the whole file

# Every vehicle and person has a body. Equip any of them by its id.
actors:
  behind: {emitters: [head_left, head_right]}
  ahead: {detectors: [rear]}
  bus.0: {detectors: [front]}   # on the command line: --set 'actors["bus.0"].body.height=4'
