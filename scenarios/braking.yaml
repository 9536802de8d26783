# yaml-language-server: $schema=scenario.schema.json
description: The transmitter brakes to a stop while the receiver slows gently
scene: street_corner
time: {duration: 5}

actors:
  tx:
    speed_changes:
      - {at: 1 s, to: 0, rate: 3}   # bare numbers are in m, s, m/s, m/s² and degrees
  rx:
    speed_changes:
      - {at_distance: 10, to: 10 km/h, over: 3 s, shape: cubic}
