# yaml-language-server: $schema=scenario.schema.json
description: Four cars brake one after another, and the first one's brake lamp talks to those behind
defaults: realistic
scene:
  platoon: {cars: 4, gap: 15 m, speed: 72 km/h, brake_to: 36 km/h, reaction_time: 0.4 s}

# Every emitter is linked to every detector, unless some are chosen by name or pattern.
channel:
  emitters: [car1/brake]
  detectors: ["*/front"]
