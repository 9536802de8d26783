# yaml-language-server: $schema=scenario.schema.json
description: Behind a real corner, light reaches the receiver only by way of the walls and the road
defaults: realistic

# A scene takes parameters. `vvlc scenes` lists them.
scene:
  built_up_corner: {street_width: 12, wall_reflectivity: 0.4}

time: {duration: 4.5, step: 50 ms}
channel:
  bounces: 2          # `bounce_gain` in the trace holds each order
  accuracy: default   # draft is quicker, fine is closer

output: {paths: 32}   # the report draws so many paths of each link
