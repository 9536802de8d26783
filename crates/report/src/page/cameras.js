// What a camera sees: its picture at the slider's time, and each lamp's SNR and bit rate over time.

const IMAGE_FLAGS = ["saturated", "too small for stripes", "shares its pixels"];

/** The lamps in sight in one bin, each with its box on the sensor. */
function imagesAt(lamps, bin) {
  const image = (lamp) => {
    const [u, v, width, height, bits] = lamp.boxes.subarray(5 * bin, 5 * bin + 5);
    return { ...lamp, u, v, width, height, flags: IMAGE_FLAGS.filter((_, bit) => (bits >> bit) & 1) };
  };
  return lamps.map(image).filter(({ u }) => !Number.isNaN(u));
}

function pictureFigure({ camera, bins }, lamps, state) {
  const [columns, rows] = camera.pixels;
  const everywhere = upTo(binCount(bins)).flatMap((bin) =>
    imagesAt(lamps, bin).flatMap(({ u, v, width, height }) => [-1, 1].map((side) => [u + side * width, v + side * height])),
  );
  const draw = (snapshot) => {
    const [bin, { root, width, height }] = [Math.floor(snapshot / bins.stride), figure.clear()];
    const isWhole = state.wholeSensor || !everywhere.length;
    const bounds = isWhole ? camera.pixels.map((count) => [0, count]) : boundsOf(everywhere);
    const [wide, high] = bounds.map(([from, to]) => Math.max(to - from, 40));
    const scale = Math.min(width / wide, height / high) * (isWhole ? 1 : 0.8);
    const [left, top] = bounds.map(([from, to], axis) => ([width, height][axis] - (from + to) * scale) / 2);
    root.append(svg("rect", { x: left, y: top, width: columns * scale, height: rows * scale, fill: NIGHT }));
    const images = imagesAt(lamps, bin).map((image) => ({ ...image, x: left + image.u * scale, y: top + image.v * scale }));
    images.forEach((image, place) => {
      const [w, h] = [image.width, image.height].map((pixels) => Math.max(3, pixels * scale));
      const box = { x: image.x - w / 2, y: image.y - h / 2, width: w, height: h };
      root.append(svg("rect", { class: "image", ...box, fill: image.colour, stroke: "white", "stroke-width": 0.6 }));
      const isCrowded = images.slice(0, place).some(({ x, y }) => Math.abs(x - image.x) < 110 && Math.abs(y - image.y) < 16);
      const style = { fill: CHALK, "text-anchor": "middle" };
      if (!isCrowded) root.append(label(clamp(image.x, 70, width - 70), box.y - 6, clipped(image.name, 20), style));
    });
    root.append(label(Math.max(left, 0) + 8, Math.max(top, 0) + 17, `${clipped(camera.name, 20)}, ${fixed(width / scale, 0)} pixels across`, { fill: CHALK }));
    
    figure.onHover = (x, y) => {
      const found = images.find((image) => Math.hypot(image.x - x, image.y - y) < 12 + (image.width * scale) / 2);
      if (!found) return null;
      const figures = [
        ["centre", `${fixed(found.u, 1)}, ${fixed(found.v, 1)}`],
        ["size", `${fixed(found.width, 1)} × ${fixed(found.height, 1)} pixels`],
        ["SNR", valueText(found.snr, bin, inUnit("dB"))],
        ["bit rate", valueText(found.rate, bin, inUnit("bit/s"))],
      ];
      return { heading: found.name, rows: [...figures, ...found.flags.map((flag) => [flag, "yes"])] };
    };
  };
  const whole = toggle("Whole sensor", state, "wholeSensor", () => draw(state.snapshot));
  const figure = new Figure("picture", "Camera's view", () => (figure.onTime = draw), [whole]);
  return figure;
}

function cameraFigures(view, state) {
  if (!view.camera) return [];
  const lamps = view.camera.lamps.map(({ name, boxes, snr, rate }, index) => ({
    name,
    colour: PALETTE[index % PALETTE.length],
    boxes: floats(boxes),
    snr: curveOf(snr),
    rate: curveOf(rate),
  }));
  const over = (key, title, unit, rangeOf) => {
    const series = lamps.slice(0, PALETTE.length).map((lamp) => ({ ...lamp, curve: lamp[key] }));
    const range = rangeOf(extent(...series.flatMap(({ curve }) => [curve?.low, curve?.high])));
    const options = { y: { label: `${title} (${unit})`, range }, series, text: inUnit(unit), against: null };
    return view.bins.length > 1 && curveFigure(`pixel-${key}`, title, view, options);
  };
  const curves = [over("rate", "Camera's bit rate", "bit/s", fromZero), over("snr", "Pixel SNR", "dB", padded)];
  return [pictureFigure(view, lamps, state), ...curves].filter(Boolean);
}
