description: Four cars in daylight, whose stop lamps reach the car behind only once it has come closer
defaults: realistic
time: {duration: 6, step: 4 ms}
equip:
  all: {types: car, emitters: [brake], detectors: {front: {ambient: 40 klx, fov: 30, passband: [600 nm, 660 nm]}}}
actors:
  car1: {type: car, position: [0, 0], speed: 54 km/h}
  car2: {type: car, position: [-40, 0], speed: 54 km/h}
  car3: {type: car, position: [-80, 0], speed: 54 km/h}
  car4: {type: car, position: [-120, 0], speed: 54 km/h}
connections:
  to_car2: {from: car1, to: car2, packet_bits: 2400}
  to_car3: {from: car2, to: car3, packet_bits: 2400}
  to_car4: {from: car3, to: car4, packet_bits: 2400}
