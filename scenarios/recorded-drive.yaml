# yaml-language-server: $schema=scenario.schema.json
description: A car changes lane along a track from a CSV file, and its beams leave the car ahead
defaults: realistic
time: {duration: 8, step: 20 ms}

actors:
  overtaker:
    type: car
    emitters: [head_left, head_right]
    # The path is relative to this file. With no heading column, the car faces the way it travels.
    # Other column names are mapped: `columns: {time: Zeit}, units: {time: ms}`.
    track: {file: data/lane-change.csv}
  ahead:
    type: car
    position: [30, -1.75]
    speed: 13
    detectors: [rear]
