// Turns bytes into pixels through a list of "#rrggbb" colours.
function imageOf(codes, width, height, colours, canvas = document.createElement("canvas")) {
  const context = Object.assign(canvas, { width, height }).getContext("2d");
  const image = context.createImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const table = Uint32Array.from(colours, packed);
  for (let i = 0; i < codes.length; i++) pixels[i] = table[codes[i]];
  context.putImageData(image, 0, 0);
  return canvas;
}

function packed(colour) {
  const rgb = parseInt(colour.slice(1), 16);
  return 0xff000000 | ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16);
}

function gradientOf(colours) {
  const ramp = colours.slice(0, -1); // the last colour stands for "no value"
  return `linear-gradient(to right, ${ramp.join(", ")})`;
}

module.exports = { imageOf, gradientOf };
