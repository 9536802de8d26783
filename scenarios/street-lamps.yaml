# yaml-language-server: $schema=scenario.schema.json
description: A car is handed from one street lamp to the next, with an outage where two are equally bright
defaults: realistic
time: {duration: 6, step: 20 ms}

actors:
  lamp1:
    position: [0, -4]
    heading: 90
    emitters:
      led: &lamp {offset: [0, 0, 8], elevation: -90, pattern: street_lamp}
  lamp2: {position: [30, -4], heading: 90, emitters: {led: *lamp}}
  lamp3: {position: [60, -4], heading: 90, emitters: {led: *lamp}}
  car:
    type: car
    position: [0, -1.75]
    speed: 36 km/h
    detectors:
      roof: {fov: 80}

# The best connection into a detector serves it. With `interferers: []`, as if the lamps took turns, there is no outage.
connections:
  first: {from: lamp1, to: car}
  second: {from: lamp2, to: car}
  third: {from: lamp3, to: car}
