# yaml-language-server: $schema=scenario.schema.json
description: Two cars approach a street corner at 7 m/s, as in the paper of Chen et al.

# The scene supplies the walls, both cars and a group of pedestrians. `vvlc scenes` lists its parameters.
scene: street_corner

# Everything else is merged over the scene. `vvlc show` prints the result.
time: {duration: 4 s, step: 10 ms}

# To make the transmitter brake, add:
# actors:
#   tx:
#     speed_changes:
#       - {at: 1 s, to: 0, rate: 3}
