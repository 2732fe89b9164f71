// The controls and the small tables, and starting the page.

function setUpMethods() {
  const choice = (method) => {
    const onchange = () => update({ method });
    const input = element("input", {
      type: "radio",
      name: "method",
      checked: method === state.method,
      onchange,
    });
    return element("label", {}, input, method.label);
  };
  byId("methods").append(...data.methods.map(choice));
  watch(["method"], () => {
    byId("about").textContent = state.method.about;
    byId("method-notes").replaceChildren(
      ...state.method.notes.map((note) => element("li", {}, note)),
    );
    showBest();
    showAgreement();
    showMarkers();
    if (data.fitness) showAccuracy();
  });
}

function showBest() {
  const { order, rank, label } = state.method;
  const tied = rank.filter((place) => place === 1).length - 1;
  byId("best").textContent = byId("best").title = data.names[order[0]];
  byId("best-more").textContent = `By ${label}` + (tied ? `, tied with ${whole(tied)} more` : "");
}

function showAgreement() {
  const line = ([label, correlation]) => [
    element("span", {}, label),
    element("span", { className: "bar", style: `--share: ${100 * Math.max(correlation, 0)}%` }),
    element("span", { className: "number" }, hundredths(correlation)),
  ];
  byId("agreement").replaceChildren(...Object.entries(state.method.agreement).flatMap(line));
}

// Fill a table whose first column is text. The column `current` stands out.
function fill(table, [heads, ...lines], current) {
  const className = (index) => (index ? "number" : "") + (index === current ? " current" : "");
  const row = (tag, cells) =>
    element(
      "tr",
      {},
      ...cells.map((cell, index) => element(tag, { className: className(index) }, cell)),
    );
  table.replaceChildren(row("th", heads), ...lines.map((cells) => row("td", cells)));
}

function showAccuracy() {
  const measures = [
    ["spearman", "Rank correlation with true fitness", hundredths],
    ["top_10", "Picks among the fittest 10%", percent],
    ["top_20", "Picks among the fittest 20%", percent],
    ["top_50", "Picks among the fittest 50%", percent],
    ["distance", "Picks' distance to the fittest (lower is better)", hundredths],
    ["future_distance", "Picks' distance to the future's ancestors (lower is better)", hundredths],
  ].filter(([key]) => key in data.random);
  const columns = [...data.methods, { label: "Random", accuracy: data.random }];
  const line = ([key, label, format]) => [
    label,
    ...columns.map(({ accuracy }) => format(accuracy[key])),
  ];
  const heads = ["Measure", ...columns.map(({ label }) => label)];
  fill(byId("accuracy"), [heads, ...measures.map(line)], 1 + columns.indexOf(state.method));
  byId("found").textContent = `${percent(state.method.accuracy.top_20)} of its top tenth`;
  byId("found-more").textContent =
    `are among the fittest 20%, against ${percent(data.random.top_20)} at random`;
}

function markerLine({ mutations, rise, frequency, origins, clade }) {
  const [few, more] = [mutations.slice(0, 4).join(" "), mutations.slice(4)];
  const summary = element("summary", {}, `${few} and ${more.length} more`);
  const names = more.length ? element("details", {}, summary, more.join(" ")) : few;
  const best = state.method.order.find((genome) => isInClade(genome, clade));
  const onclick = () => {
    byId("search").value = "";
    update({ query: "", clade });
    byId("ranking").scrollIntoView();
    byId("scroller").focus({ preventScroll: true });
  };
  const show = element("button", { onclick }, `Show ${whole(cladeSize[clade])}`);
  return [
    names,
    show,
    whole(state.method.rank[best]),
    `+${significant(rise)}`,
    percent(frequency),
    whole(origins),
  ];
}

function showMarkers() {
  const { about, lines } = data.markers[state.method.markers];
  const heads = ["Mutations", "Clade", "Its best rank", "Rise in score", "Frequency", "Origins"];
  byId("markers-about").textContent = about;
  byId("markers").parentNode.hidden = lines.length === 0;
  fill(byId("markers"), [heads, ...lines.map(markerLine)]);
}

function setUpColouring() {
  byId("colouring").append(...colourings().map(({ label }) => element("option", {}, label)));
  byId("colouring").onchange = (event) => update({ colouring: event.target.value });
  byId("ramp").style.background = `linear-gradient(90deg, ${data.colours})`;
  watch(["method", "colouring"], () => {
    const { from, to, format } = colourScale();
    byId("least").textContent = format(from);
    byId("most").textContent = format(to);
  });
}

function setUpFilters() {
  const searched = [data.names, ...data.metadata.map(({ values }) => values)];
  const texts = genomes.map((genome) =>
    searched
      .map((values) => values[genome])
      .join("\n")
      .toLowerCase(),
  );
  byId("search").oninput = (event) => update({ query: event.target.value.trim().toLowerCase() });
  byId("clade").onclick = () => update({ clade: null });
  document.onkeydown = (event) => {
    if (event.key !== "Escape") return;
    // Leaving a clade shows the whole tree, but letting go of a genome keeps the view.
    update(state.clade === null ? { selected: null } : { clade: null, selected: null });
  };
  watch(["query", "clade"], () => {
    const { query, clade } = state;
    const shown = genomes.filter(
      (one) => texts[one].includes(query) && (clade === null || isInClade(one, clade)),
    );
    const part = shown.length < genomes.length ? `${whole(shown.length)} of ` : "";
    byId("count").textContent = `${part}${whole(genomes.length)} genomes`;
    byId("clade").hidden = clade === null;
    if (clade !== null) byId("clade").textContent = `Clade of ${whole(cladeSize[clade])} ×`;
    update({ shown });
  });
}

function showDetails() {
  const hint = element(
    "span",
    { className: "quiet" },
    "Select a genome, here or in the tree, to see it by every method.",
  );
  byId("details").replaceChildren(
    ...(state.selected === null ? [hint] : describeGenome(state.selected)),
  );
}

setUpMethods();
setUpColouring();
setUpFilters();
setUpTree();
setUpTable();
watch(["selected"], showDetails);
if (data.fitness) setUpScatter();
for (const [name, curve] of Object.entries(data.curves)) setUpCurve(name, curve);
