# yaml-language-server: $schema=scenario.schema.json
description: How the transmitter's braking rate shapes the link at the corner
scene: street_corner
output: {cir: false}   # gains and delay spreads, without the taps

actors:
  tx:
    speed_changes:
      - {at: 1, to: 0, rate: 3}

# Keys are written as for --set. Each value gets the same 50 draws of the scatterers.
runs: 50
sweep:
  actors.tx.speed_changes[0].rate: {from: 1, to: 8, step: 1}
