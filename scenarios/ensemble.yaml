# yaml-language-server: $schema=scenario.schema.json
description: The paper's corner at t = 0, over many draws of the scatterers (its figures 6 and 7)
scene: street_corner

runs: 1000            # each run draws its own scatterers
seed: 0               # the same seed gives the same draws
time: {duration: 0}   # one snapshot
