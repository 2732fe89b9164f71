// The neutrality curves, and true against inferred fitness.

const chartBox = (width, height) => ({ left: 62, right: width - 22, top: 40, bottom: height - 44 });
const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function setUpCurve(name, curve) {
  painter(byId(name), (pen, width, height) => {
    const box = chartBox(width, height);
    const most = extent([...curve.observed, ...curve.high])[1];
    const x = linear(0, 1, box.left, box.right);
    const logarithmic = linear(0, Math.log1p(most), box.bottom, box.top); // which has room for 0
    const y = (count) => logarithmic(Math.log1p(count));
    const points = (counts) => counts.map((count, index) => [x(curve.time[index]), y(count)]);
    pen.fillStyle = ENVELOPE;
    for (const point of [...points(curve.low), ...points(curve.high).reverse()])
      pen.lineTo(...point);
    pen.fill();
    drawXAxis(pen, box, x, ticks(0, 1, 5), "Time back from the samples (the root is at 1)");
    drawYAxis(
      pen,
      box,
      y,
      [0, 1, 3, 10, 30, 100, 300].filter((count) => count <= most),
      `Number of ${name}`,
    );
    drawLine(pen, points(curve.median), ACCENT, 1.5, [5, 4]);
    drawLine(pen, points(curve.observed), CHOSEN, 2.2);
  });
}

// The mean score and fitness in each fifth of the ranking. Tied genomes stay together.
function fifths(scored) {
  const { rank, score } = state.method;
  const parts = [[], [], [], [], []];
  for (const genome of scored)
    parts[Math.floor((5 * (rank[genome] - 1)) / scored.length)].push(genome);
  const means = (part) =>
    [score, data.fitness].map((values) => meanOf(part.map((genome) => values[genome])));
  return parts.filter((part) => part.length).map(means);
}

function setUpScatter() {
  const canvas = byId("scatter");
  let scored = [];
  let place;
  const padded = ([least, most]) => [least - 0.04 * (most - least), most + 0.04 * (most - least)];
  const repaint = painter(canvas, (pen, width, height) => {
    const { score, label } = state.method;
    const box = chartBox(width, height);
    const [across, up] = [padded(extent(score)), padded(extent(data.fitness))];
    const [x, y] = [linear(...across, box.left, box.right), linear(...up, box.bottom, box.top)];
    scored = genomes.filter((genome) => score[genome] !== null);
    place = (genome) => [x(score[genome]), y(data.fitness[genome])];
    drawXAxis(pen, box, x, ticks(...across, width / 110), `Score (${label})`);
    drawYAxis(pen, box, y, ticks(...up, 5), "True fitness (σ from the mean)");
    pen.globalAlpha = clamp(6 / Math.sqrt(scored.length), 0.12, 0.8);
    for (const genome of scored)
      drawDot(pen, ...place(genome), scored.length > 2000 ? 2 : 3.5, ACCENT);
    pen.globalAlpha = 1;
    const trend = fifths(scored).map(([score, fitness]) => [x(score), y(fitness)]);
    drawLine(pen, trend, INK, 1.5);
    for (const point of trend) drawDot(pen, ...point, 3, INK);
    if (scored.includes(state.selected)) drawRing(pen, ...place(state.selected));
  });
  function find(left, level) {
    const genome = nearest(
      scored,
      (one) => Math.hypot(place(one)[0] - left, place(one)[1] - level),
      10,
    );
    return genome === null ? null : { genome };
  }
  const choose = (found) => update({ selected: found?.genome ?? null });
  makePointable(canvas, find, ({ genome }) => describeGenome(genome), choose);
  watch(["method", "selected"], repaint);
}
