# yaml-language-server: $schema=scenario.schema.json
description: Two cars in a vaulted tunnel from an OBJ file, with glazed tiles below a concrete lining
defaults: realistic
time: {duration: 3, step: 100 ms}
channel: {bounces: 2}

meshes:
  vault:
    file: data/vault.obj
    material: concrete
    materials:   # by the names of the file's groups
      tiles: {reflectivity: 0.7, roughness: 0.1}
output: {paths: 32}

actors:
  follower:
    type: car
    position: [5, -1.75]
    speed: 72 km/h
    emitters: [head_left]
  leader:
    type: car
    position: [40, -1.75]
    speed: 60 km/h
    detectors: [rear]
