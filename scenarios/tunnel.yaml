# yaml-language-server: $schema=scenario.schema.json
description: Two cars drive into a tunnel, whose walls and roof add echoes to their link
defaults: realistic
scene:
  tunnel: {width: 9, height: 5.5, wall_reflectivity: 0.6, gap: 25}

time: {step: 100 ms}
channel:
  bounces: 2
  max_delay: 2 us   # the last tap; later light counts as `late_gain`

output: {paths: 32}
