# The drive in report.png: vvlc run docs/report.yaml --plot
# The picture is the top of the page at 2.1 s, in a window 1,350 pixels wide.
name: corner
description: A car brakes for a pedestrian at a built-up corner, while its head lamps talk to a car in the side street
defaults: realistic
scene: built_up_corner
time: {duration: 4.4, step: 20 ms}
channel: {bounces: 2}
output: {component_cir: true, paths: 24}
connections:
  talk: {from: tx, to: rx}

actors:
  tx:
    speed: 36 km/h
    speed_changes:
      - {at: 1, to: 0, rate: 3.4, shape: cubic}
  rx:
    detectors: {front: {bandwidth: 30 kHz}}
    speed_changes:
      - {at: 2.4, to: 3, rate: 2.5}
  walker: {type: pedestrian, position: [-10, -8.5], heading: 90, speed: 1.5}
  bus: {type: bus, position: [-22, -8.5], heading: 180, speed: 5}
  cyclist: {type: cyclist, position: [-8.5, -18], heading: -90, speed: 4}
