// Sorting and filtering. The pages are complete without them.
"use strict";

const byText = new Intl.Collator("en", { numeric: true }).compare;

function sortRows(table, header, direction) {
  const sign = direction === "ascending" ? 1 : -1;
  const compare = (rowA, rowB) => {
    const [a, b] = [rowA, rowB].map((row) => row.cells[header.cellIndex]);
    const [x, y] = [a.dataset.value, b.dataset.value];
    if (x === undefined) return sign * byText(a.textContent.trim(), b.textContent.trim());
    // What is undefined comes last in either direction.
    return x === "" || y === "" ? (x === "") - (y === "") : sign * (x - y);
  };
  table.tBodies[0].append(...[...table.tBodies[0].rows].sort(compare));
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction);
}

for (const header of document.querySelectorAll("th[data-sort]")) {
  const button = document.createElement("button");
  button.type = "button";
  button.append(...header.childNodes);
  header.append(button);
  header.addEventListener("click", () => {
    const reversed = { ascending: "descending", descending: "ascending" }[header.getAttribute("aria-sort")];
    sortRows(header.closest("table"), header, reversed ?? header.dataset.sort);
  });
}

for (const board of document.querySelectorAll(".board")) {
  const filters = board.querySelector(".filters");
  const rows = [...board.querySelectorAll("tbody tr")];
  const apply = () => {
    const words = filters.querySelector("[type=search]").value.toLowerCase().split(/\s+/);
    const flags = [...filters.querySelectorAll(":checked")].map((box) => box.value);
    for (const row of rows) {
      const text = row.dataset.text.toLowerCase();
      row.hidden = !words.every((word) => text.includes(word)) || !flags.every((flag) => flag in row.dataset);
    }
    const shown = rows.filter((row) => !row.hidden).length;
    filters.querySelector("output").value = shown < rows.length ? `${shown} of ${rows.length} shown` : "";
  };
  filters.hidden = false;
  filters.addEventListener("input", apply);
  // The browser restores the fields when a reader comes back.
  window.addEventListener("pageshow", apply);
}
