// The ranking. Only the rows in sight exist, so its length costs nothing.

// Each genome's place when sorted by a column, lowest first; null where it has no value.
function sortKeys({ values, format }) {
  if (format) return values;
  if (values.every((text) => !Number.isNaN(Number(text))))
    return values.map((text) => (text ? Number(text) : null));
  const distinct = [...new Set(values)].sort(new Intl.Collator("en", { numeric: true }).compare);
  const places = new Map(distinct.map((text, place) => [text, place]));
  return values.map((text) => (text ? places.get(text) : null));
}

function setUpTable() {
  const [scroller, table] = [byId("scroller"), byId("table")];
  const ROW = parseFloat(cssValue("--row"));
  const WIDEST = 210;
  const keysOf = new Map();
  const sorting = { column: null, sign: 1 }; // `column` is an identity
  let columns, order, scale;

  // A method's columns are known by label, so that the sorting outlasts a change of method.
  const identity = (column) => (sharedColumns.includes(column) ? column : column.label);
  const sortedColumn = () => columns.find((column) => identity(column) === sorting.column);
  const alignment = (column) => ({ className: column.format ? "number" : "" });
  const rowsInSight = () => Math.floor(scroller.clientHeight / ROW) - 1;

  // Widths are set from all the rows, or else they would change with those in sight.
  function widthOf(column) {
    const ruler = element("canvas", {}).getContext("2d");
    ruler.font = `600 13px ${getComputedStyle(table).fontFamily}`;
    const texts = genomes.map((genome) => cellText(column, genome));
    const longest = texts.reduce((one, other) => (other.length > one.length ? other : one));
    const widths = [longest, `${column.label} ↓`].map((text) => ruler.measureText(text).width);
    const [padding, swatch] = [22, column.values === data.names ? 18 : 0];
    return Math.min(Math.max(...widths) + padding + swatch, WIDEST);
  }

  function drawHead() {
    const widths = columns.map(widthOf);
    const heads = columns.map((column, index) => {
      const button = element("button", { onclick: () => sortBy(column) }, column.label);
      const head = element("th", { ...alignment(column), scope: "col" }, button);
      if (column.values !== data.names) head.style.width = `${widths[index]}px`;
      return head;
    });
    table.style.minWidth = `${widths.reduce((sum, width) => sum + width)}px`;
    table.tHead.replaceChildren(element("tr", {}, ...heads));
  }

  function sortBy(column) {
    const isHighBest = column.format && column.label !== "Rank";
    sorting.sign = column === sortedColumn() ? -sorting.sign : isHighBest ? -1 : 1;
    sorting.column = identity(column);
    sort();
  }

  function sort() {
    if (!sortedColumn()) Object.assign(sorting, { column: "Rank", sign: 1 });
    const column = sortedColumn();
    if (!keysOf.has(column.values)) keysOf.set(column.values, sortKeys(column));
    const keys = keysOf.get(column.values);
    const isShown = new Set(state.shown);
    order = state.method.order.filter((genome) => isShown.has(genome));
    order.sort(
      (a, b) => (keys[a] === null) - (keys[b] === null) || sorting.sign * (keys[a] - keys[b]),
    );
    table.querySelectorAll("th").forEach((head, index) => {
      head.ariaSort =
        columns[index] !== column ? null : sorting.sign > 0 ? "ascending" : "descending";
    });
    table.ariaRowCount = order.length + 1;
    scroller.scrollTop = 0;
    drawRows();
  }

  function row(genome, index) {
    const cells = columns.map((column) => {
      const text = cellText(column, genome);
      return element("td", { ...alignment(column), title: column.format ? "" : text }, text);
    });
    const swatch = element("span", { className: "swatch" });
    swatch.style.background = scale.colour(scale.values[genome]);
    cells[1].prepend(swatch);
    const ariaCurrent = genome === state.selected ? "true" : null;
    const onclick = () => update({ selected: genome });
    return element("tr", { ariaRowIndex: index + 2, ariaCurrent, onclick }, ...cells);
  }

  function drawRows() {
    const start = clamp(Math.floor(scroller.scrollTop / ROW) - 8, 0, order.length);
    const end = Math.min(start + rowsInSight() + 18, order.length);
    const gap = (count) => element("tr", { ariaHidden: "true", style: `height: ${count * ROW}px` });
    const inSight = order.slice(start, end).map((genome, index) => row(genome, start + index));
    table.tBodies[0].replaceChildren(gap(start), ...inSight, gap(order.length - end));
  }

  function revealSelected() {
    const top = order.indexOf(state.selected) * ROW;
    if (top >= 0)
      scroller.scrollTop = clamp(scroller.scrollTop, top + 2 * ROW - scroller.clientHeight, top);
    drawRows();
  }

  function step(by) {
    if (order.length)
      update({ selected: order[clamp(order.indexOf(state.selected) + by, 0, order.length - 1)] });
  }

  scroller.onscroll = drawRows;
  scroller.onkeydown = (event) => {
    const page = rowsInSight();
    const steps = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    if (!(event.key in steps)) return;
    event.preventDefault();
    step(steps[event.key]);
  };
  // Enter goes to the genome of just that name, if there is one, and then through the others.
  byId("search").onkeydown = (event) => {
    if (event.key !== "Enter") return;
    const exact = order.find((genome) => data.names[genome].toLowerCase() === state.query);
    if (exact === undefined || order.includes(state.selected)) step(1);
    else update({ selected: exact });
  };
  new ResizeObserver(drawRows).observe(scroller);

  watch(["method", "colouring"], () => (scale = colourScale()));
  watch(["method"], () => {
    columns = [...methodColumns(state.method), ...sharedColumns];
    drawHead();
  });
  watch(["method", "shown"], sort);
  watch(["colouring"], drawRows);
  watch(["selected"], revealSelected);
}
