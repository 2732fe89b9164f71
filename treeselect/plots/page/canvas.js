// What the tree and the charts share: a sharp canvas, scales and axes.

const cssValue = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
const [INK, QUIET, RULE, ACCENT, CHOSEN, ENVELOPE] = [
  "--ink",
  "--quiet",
  "--rule",
  "--accent",
  "--chosen",
  "--envelope",
].map(cssValue);

// Return a function that asks for `draw(pen, width, height)` in the next frame. Resizing asks too.
function painter(canvas, draw) {
  let frame = 0;
  function paint() {
    const { clientWidth: width, clientHeight: height } = canvas;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    draw(pen, width, height);
  }
  function repaint() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(paint);
  }
  new ResizeObserver(repaint).observe(canvas);
  return repaint;
}

function linear(from, to, start, end) {
  return (value) => start + (from === to ? 0.5 : (value - from) / (to - from)) * (end - start);
}

// Round numbers from `least` to `most`, about `count` of them.
function ticks(least, most, count) {
  if (!(most > least)) return [least];
  const rough = (most - least) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
  const first = Math.ceil(least / step);
  const length = Math.floor(most / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(10)));
}

function write(pen, text, x, y, align = "center", colour = QUIET) {
  Object.assign(pen, { textAlign: align, fillStyle: colour });
  pen.fillText(text, x, y);
}

function shortened(pen, text, room) {
  const { width } = pen.measureText(text);
  return width <= room ? text : `${text.slice(0, (text.length * room) / width - 3)}…`;
}

function drawLine(pen, points, colour, lineWidth, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth, lineJoin: "round" });
  pen.setLineDash(dashes);
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
  pen.setLineDash([]);
}

function drawDot(pen, x, y, radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

function drawRing(pen, x, y) {
  Object.assign(pen, { strokeStyle: CHOSEN, lineWidth: 2 });
  pen.beginPath();
  pen.arc(x, y, 6, 0, 2 * Math.PI);
  pen.stroke();
}

function drawXAxis(pen, box, x, values, label) {
  for (const value of values) {
    drawLine(
      pen,
      [
        [x(value), box.top],
        [x(value), box.bottom],
      ],
      RULE,
      0.6,
    );
    write(pen, value, x(value), box.bottom + 12);
  }
  write(pen, label, pen.canvas.clientWidth / 2, box.bottom + 30, "center", INK);
}

function drawYAxis(pen, box, y, values, label) {
  for (const value of values) {
    drawLine(
      pen,
      [
        [box.left, y(value)],
        [box.right, y(value)],
      ],
      RULE,
      0.6,
    );
    write(pen, value, box.left - 8, y(value), "right");
  }
  write(pen, label, 12, 18, "left", INK);
}

// Give a canvas a tooltip and clicks. `find(x, y)` returns {genome}, {clade} or null.
function makePointable(canvas, find, describeFound, choose) {
  const at = (event) => find(event.offsetX, event.offsetY);
  canvas.addEventListener("pointermove", (event) => {
    const found = event.buttons ? null : at(event);
    canvas.style.cursor = found ? "pointer" : "";
    showTooltip(found && describeFound(found), event);
  });
  canvas.addEventListener("pointerleave", () => showTooltip(null));
  let pressed = null;
  canvas.addEventListener("pointerdown", (event) => (pressed = event));
  canvas.addEventListener("click", (event) => {
    const wasDragged = pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) > 4;
    showTooltip(null);
    if (!wasDragged) choose(at(event));
  });
}

// The item whose `distance` in pixels is least and within `reach`, or null.
function nearest(items, distance, reach) {
  let best = null;
  for (const item of items) {
    const away = distance(item);
    if (away < reach) [best, reach] = [item, away];
  }
  return best;
}
