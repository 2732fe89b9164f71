// The data, what the reader has chosen, and how both are put into words.
// A genome is its index in `data.names`. Users' text enters the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const genomes = data.names.map((_, genome) => genome);
const byId = (id) => document.getElementById(id);

const state = {
  method: data.methods[0],
  colouring: "Score",
  query: "",
  clade: null, // a node of the tree
  selected: null, // a genome
  shown: genomes, // those that match the query and lie in the clade
};
const listeners = [];

// Call `action` now, and whenever one of these parts of the state is set.
function watch(keys, action) {
  listeners.push({ keys, action });
  action();
}

function update(changes) {
  Object.assign(state, changes);
  for (const { keys, action } of listeners) if (keys.some((key) => key in changes)) action();
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const orDash = (format) => (value) => (value === null ? "–" : format(value));
const whole = orDash(new Intl.NumberFormat("en").format);
const percent = orDash((value) => `${(100 * value).toFixed(value > 0 && value < 0.01 ? 1 : 0)}%`);
const hundredths = orDash((value) => value.toFixed(2));
const significant = orDash((value) => {
  if (Math.abs(value) >= 1000) return whole(Math.round(value));
  return value && Math.abs(value) < 1e-4 ? value.toExponential(2) : value.toPrecision(4);
});
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function extent(values) {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (value !== null) [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  return [least, most];
}

// The columns that do not depend on the method. Those with no `format` hold text.
const sharedColumns = [
  ...(data.fitness
    ? [{ label: "True fitness (σ)", values: data.fitness, format: hundredths }]
    : []),
  ...(data.dates ? [{ label: "Date", values: data.dates, format: hundredths }] : []),
  ...data.metadata,
];

function methodColumns({ rank, score, low, high, p_top20 }) {
  return [
    { label: "Rank", values: rank, format: whole },
    { label: "Name", values: data.names },
    { label: "Score", values: score, format: significant },
    { label: "Low", values: low, format: hundredths },
    { label: "High", values: high, format: hundredths },
    { label: "P(top 20%)", values: p_top20, format: percent },
  ].filter((column) => column.values);
}

const cellText = ({ values, format = String }, genome) => format(values[genome]);

// What genomes can be coloured by. The first rank is the brightest, like the highest score.
function colourings() {
  const [rank, ...others] = [...methodColumns(state.method), ...sharedColumns];
  const wanted = ["Score", "True fitness (σ)", "Date"];
  const numeric = others.filter(({ label, format }) => format && wanted.includes(label));
  return [...numeric, { ...rank, isReversed: true }];
}

function colourScale() {
  const { values, format, isReversed } = colourings().find((one) => one.label === state.colouring);
  const [from, to] = isReversed ? extent(values).reverse() : extent(values);
  const colour = (value) => {
    if (value === null) return "#d3d8de";
    const share = from === to ? 0.5 : (value - from) / (to - from);
    return data.colours[Math.round(share * (data.colours.length - 1))];
  };
  return { values, format, from, to, colour };
}

function describe(title, facts) {
  const fact = ([label, text]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, text));
  return [element("strong", {}, title), element("dl", {}, ...facts.map(fact))];
}

function describeGenome(genome) {
  const standing = ({ label, rank, score }) => [
    label,
    rank[genome] === null ? "no score" : `#${whole(rank[genome])} · ${significant(score[genome])}`,
  ];
  const facts = sharedColumns.map((column) => [column.label, cellText(column, genome) || "–"]);
  return describe(data.names[genome], [...data.methods.map(standing), ...facts]);
}

// Show `content` beside the pointer, or nothing if it is null.
function showTooltip(content, event) {
  const tooltip = byId("tooltip");
  tooltip.hidden = content === null;
  if (content === null) return;
  tooltip.replaceChildren(...content);
  tooltip.style.left = "0";
  const beside = (at, size, room) => Math.max(0, at + size + 30 > room ? at - size - 14 : at + 14);
  tooltip.style.top = `${beside(event.clientY, tooltip.offsetHeight, innerHeight)}px`;
  tooltip.style.left = `${beside(event.clientX, tooltip.offsetWidth, innerWidth)}px`;
}
