// The tree. Children come before their parents, and a node's clade takes `rows` rows from `first`.

const { parent, time, first, rows, samples } = data.tree;
const root = parent.length - 1;
const branches = Array.from({ length: root }, (_, node) => node);
const middle = (node) => first[node] + rows[node] / 2;

// For each node, how many of `among` at or below it have one of `values`, and their mean.
function cladeMeans(values, among) {
  const [count, total] = [new Float64Array(root + 1), new Float64Array(root + 1)];
  for (const genome of among.filter((genome) => values[genome] !== null)) {
    count[samples[genome]] += 1;
    total[samples[genome]] += values[genome];
  }
  for (const node of branches) {
    count[parent[node]] += count[node];
    total[parent[node]] += total[node];
  }
  return {
    count,
    mean: Array.from(total, (sum, node) => (count[node] ? sum / count[node] : null)),
  };
}

const cladeSize = cladeMeans(genomes, genomes).count;

function isInClade(genome, clade) {
  const node = samples[genome];
  return node <= clade && first[node] >= first[clade] && first[node] < first[clade] + rows[clade];
}

function setUpTree() {
  const canvas = byId("tree");
  const [NAMED_ROW, TALLEST_ROW, STRIP] = [11, 32, 10]; // pixels
  const view = { top: 0, span: rows[root], oldest: time[root] }; // rows, rows and time
  let scale, means, box, x, y, rowHeight;

  const isVisible = (genome) =>
    y(middle(samples[genome])) > 0 && y(middle(samples[genome])) < box.bottom;
  const place = (node) => [x(time[node]), y(middle(node))];

  const repaint = painter(canvas, (pen, width, height) => {
    box = { left: 16, top: 14, bottom: height - 44 };
    y = linear(view.top, view.top + view.span, box.top, box.bottom - 4);
    rowHeight = y(1) - y(0);
    const isNamed = rowHeight >= NAMED_ROW;
    const longest = extent(data.names.map((name) => name.length))[1];
    box.right = width - (isNamed ? Math.min(0.42 * width, 7 * longest + 24) : STRIP + 22);
    x = linear(view.oldest, 0, box.left, box.right);
    drawXAxis(pen, box, x, ticks(0, view.oldest, width / 110), data.tree.label);
    pen.beginPath();
    pen.rect(0, 0, width, box.bottom);
    pen.clip();
    drawBranches(pen);
    if (state.selected !== null) drawAncestry(pen, samples[state.selected]);
    drawTips(pen, isNamed);
    if (!isNamed) drawStrip(pen);
    if (state.selected !== null) drawRing(pen, ...place(samples[state.selected]));
  });

  function drawBranches(pen) {
    const thickness = clamp(0.55 * rowHeight, 1, 2);
    // Grey ones first, so that what a search has found lies on top.
    for (const isGrey of [true, false]) {
      for (const node of branches) {
        if ((means[node] === null) !== isGrey) continue;
        const [[left, from], [right, to]] = [place(parent[node]), place(node)];
        const [top, bottom] = [
          Math.max(Math.min(from, to), -9),
          Math.min(Math.max(from, to), box.bottom),
        ];
        if (top > bottom) continue;
        pen.fillStyle = scale.colour(means[node]);
        pen.fillRect(
          left - thickness / 2,
          top - thickness / 2,
          thickness,
          bottom - top + thickness,
        );
        pen.fillRect(left, to - thickness / 2, right - left, thickness);
      }
    }
  }

  function drawAncestry(pen, node) {
    const points = [];
    for (; node !== root; node = parent[node])
      points.push(place(node), [x(time[parent[node]]), y(middle(node))]);
    drawLine(pen, [...points, place(root)], CHOSEN, 2);
  }

  function drawTips(pen, isNamed) {
    const isFew = state.shown.length < genomes.length / 10;
    if (rowHeight < 0.5 && !isFew) return;
    const radius = clamp(rowHeight / 2, isFew ? 3 : 1.5, 4);
    for (const genome of state.shown.filter(isVisible)) {
      const [left, level] = place(samples[genome]);
      drawDot(pen, left, level, radius, scale.colour(scale.values[genome]));
      if (!isNamed) continue;
      const lift = cladeSize[samples[genome]] > 1 ? 8 : 0; // clear of the branches that go on
      const name = shortened(pen, data.names[genome], canvas.clientWidth - left - 14);
      write(pen, name, left + 10, level - lift, "left", genome === state.selected ? CHOSEN : INK);
    }
  }

  // Where tips are too many to tell apart, the strip has their mean for each line of pixels.
  function drawStrip(pen) {
    const height = Math.max(rowHeight, 1);
    const lines = new Map();
    for (const genome of state.shown.filter(
      (genome) => isVisible(genome) && scale.values[genome] !== null,
    )) {
      const top = Math.floor(y(middle(samples[genome])) - height / 2);
      const [count, total] = lines.get(top) ?? [0, 0];
      lines.set(top, [count + 1, total + scale.values[genome]]);
    }
    for (const [top, [count, total]] of lines) {
      pen.fillStyle = scale.colour(total / count);
      pen.fillRect(box.right + 10, top, STRIP, Math.ceil(height));
    }
  }

  function find(left, level) {
    if (!box || level > box.bottom) return null;
    const off = (node) => Math.abs(y(middle(node)) - level);
    const tipOff = (node) => off(node) + Math.max(0, x(time[node]) - left - 4);
    const genome = nearest(
      genomes,
      (genome) => tipOff(samples[genome]),
      Math.max(6, rowHeight / 2),
    );
    if (genome !== null) return { genome };
    const beyond = (node) => Math.max(0, x(time[parent[node]]) - left, left - x(time[node]));
    const clade = nearest(branches, (node) => off(node) + beyond(node), 6);
    if (clade === null) return null;
    return cladeSize[clade] > 1
      ? { clade }
      : { genome: genomes.find((one) => isInClade(one, clade)) };
  }

  function describeFound({ genome, clade }) {
    if (clade === undefined) return describeGenome(genome);
    const mean = cladeMeans(state.method.score, genomes).mean[clade];
    return describe(`Clade of ${whole(cladeSize[clade])} genomes`, [
      ["Mean score", significant(mean)],
    ]);
  }

  // Show `span` rows, with `row` at this share of the height.
  function look(row, span, share = 0.5, oldest = view.oldest) {
    view.span = Math.min(Math.max(span, canvas.clientHeight / TALLEST_ROW), rows[root]);
    view.top = clamp(row - share * view.span, 0, rows[root] - view.span);
    view.oldest = clamp(oldest, time[root] / 1e4, time[root]);
    canvas.style.touchAction = view.span < rows[root] ? "none" : "auto";
    repaint();
  }

  function zoom(factor, share = 0.5) {
    const isWhole = factor > 1 && view.span * factor >= rows[root];
    const oldest = isWhole ? time[root] : view.oldest * Math.max(factor, 1);
    look(view.top + share * view.span, view.span * factor, share, oldest);
  }

  function zoomIn() {
    const isChosen = state.selected !== null && isVisible(state.selected);
    if (isChosen) look(middle(samples[state.selected]), view.span / 2);
    else zoom(0.5);
  }

  const move = (byRows) => look(view.top + byRows, view.span, 0);
  const stretch = (factor) => look(view.top, view.span, 0, view.oldest * factor);
  const showAll = () => look(0, rows[root], 0, time[root]);
  const keys = {
    "+": zoomIn,
    "=": zoomIn,
    "-": () => zoom(2),
    0: showAll,
    ArrowUp: () => move(-view.span / 8),
    ArrowDown: () => move(view.span / 8),
    ArrowLeft: () => stretch(1.5),
    ArrowRight: () => stretch(1 / 1.5),
  };
  byId("zoom-in").onclick = zoomIn;
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = showAll;
  canvas.onkeydown = (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  // A plain scroll belongs to the page until the reader has clicked on the tree.
  canvas.onwheel = (event) => {
    if (!(event.ctrlKey || event.metaKey || document.activeElement === canvas)) return;
    if (!event.ctrlKey && event.deltaY > 0 && view.span === rows[root]) return;
    event.preventDefault();
    showTooltip(null);
    zoom(
      Math.exp(clamp(event.deltaY, -50, 50) / 120),
      (event.offsetY - box.top) / (box.bottom - box.top),
    );
  };
  canvas.onpointerdown = ({ clientY: start, pointerId }) => {
    const top = view.top;
    canvas.setPointerCapture(pointerId);
    canvas.onpointermove = (event) => look(top + (start - event.clientY) / rowHeight, view.span, 0);
  };
  canvas.onlostpointercapture = () => (canvas.onpointermove = null);
  makePointable(canvas, find, describeFound, (found) =>
    update(found?.clade === undefined ? { selected: found?.genome ?? null } : found),
  );

  watch(["method", "colouring", "shown"], () => {
    scale = colourScale();
    means = cladeMeans(scale.values, state.shown).mean;
    repaint();
  });
  watch(["selected"], () => {
    const row = state.selected === null ? view.top : middle(samples[state.selected]);
    if (row < view.top || row > view.top + view.span) look(row, view.span);
    else repaint();
  });
  watch(["clade"], () => {
    if (state.clade === null) showAll();
    else look(middle(state.clade), 1.3 * rows[state.clade], 0.5, 1.1 * time[parent[state.clade]]);
  });
}
