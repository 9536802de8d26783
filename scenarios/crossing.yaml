# yaml-language-server: $schema=scenario.schema.json
description: A traffic light talks to two cars that stop at it, until a bus passes between them
defaults: realistic
scene:
  crossing: {light_height: 5 m, cars: 2}
time: {step: 50 ms}

actors:
  car1:
    detectors:
      front: {elevation: 10, fov: 40}   # the scene's detector, tilted up towards the lamp
  light:
    emitters:
      lamp: {power: 400 cd, spectrum: red}
