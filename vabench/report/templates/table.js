// The table of rows. Only one page is in the document at a time, and cells are set as text.
"use strict";
(() => {
  const PAGE = 50;
  const element = (id) => document.getElementById(id);
  const { count, columns } = JSON.parse(element("data").textContent);
  const head = element("rows").tHead.rows[0];
  const body = element("rows").tBodies[0];
  const comparisons = {
    "<": (a, b) => a < b, "<=": (a, b) => a <= b, "=": (a, b) => a === b,
    ">": (a, b) => a > b, ">=": (a, b) => a >= b,
  };
  const order = Array.from({ length: count }, (_, row) => row);
  let shown = order;
  let start = 0;

  function value(column, row) {
    const cell = column.values[row];
    if (column.words) return column.words[cell];
    return typeof cell === "string" ? (cell[0] === "-" ? -Infinity : Infinity) : cell;
  }

  function text(cell) {
    if (typeof cell !== "number") return cell ?? "";
    if (Number.isInteger(cell) && Math.abs(cell) < 1e9) return String(cell);
    return Math.abs(cell) >= 0.01 && Math.abs(cell) < 1000 ? cell.toPrecision(3) : cell.toExponential(2);
  }

  // A term is "column<number", "column=text", or a word to find in any column of text.
  function test(term) {
    const [, name, sign, operand] = term.match(/^(\w+)(<=|>=|<|>|=)(.+)$/) ?? [];
    const column = columns.find((each) => each.name === name);
    if (column?.words) return (row) => comparisons[sign](value(column, row).toLowerCase(), operand);
    if (column) return (row) => value(column, row) !== null && comparisons[sign](value(column, row), Number(operand));
    const hits = columns.filter((each) => each.words)
      .map((each) => [each.values, each.words.map((word) => word.toLowerCase().includes(term))]);
    return (row) => hits.some(([codes, found]) => found[codes[row]]);
  }

  function draw() {
    body.replaceChildren();
    for (const row of shown.slice(start, start + PAGE)) {
      const line = body.insertRow();
      for (const column of columns) {
        const cell = line.insertCell();
        cell.textContent = text(value(column, row));
        if (column.words) cell.title = cell.textContent;
        cell.className = column.name === "status" ? cell.textContent : column.words ? "" : "number";
      }
    }
    const end = Math.min(start + PAGE, shown.length);
    element("position").textContent = end ? `${start + 1} to ${end} of ${shown.length}` : "No row matches";
    element("previous").disabled = start === 0;
    element("next").disabled = end === shown.length;
  }

  function filter() {
    const tests = element("filter").value.toLowerCase().split(/\s+/).filter(Boolean).map(test);
    shown = order.filter((row) => tests.every((passes) => passes(row)));
    start = 0;
    draw();
  }

  function sort(column, header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of head.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    order.sort((first, second) => {
      const a = value(column, first), b = value(column, second);
      if (a === null || b === null) return (a === null) - (b === null); // Empty cells come last.
      return sign * ((a > b) - (a < b));
    });
    filter();
  }

  for (const column of columns) {
    const header = head.appendChild(document.createElement("th"));
    header.className = column.words ? "" : "number";
    header.appendChild(document.createElement("button")).textContent = column.name;
    header.addEventListener("click", () => sort(column, header));
  }
  element("filter").addEventListener("input", filter);
  element("previous").addEventListener("click", () => { start -= PAGE; draw(); });
  element("next").addEventListener("click", () => { start += PAGE; draw(); });
  draw();
})();
