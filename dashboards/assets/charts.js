// Every chart can be saved as a picture, or as the numbers that it shows.
(() => {
  const unescaped = (text) => new DOMParser().parseFromString(text, "text/html").body.textContent;

  // A spreadsheet would run text that begins like a formula.
  function cell(value) {
    if (typeof value === "number") return Number.isFinite(value) ? String(value) : "";
    const text = unescaped(String(value ?? "")).replace(/^(?=\s*[=+\-@])/, "'");
    return `"${text.replaceAll('"', '""')}"`;
  }

  function rowsOf(trace) {
    const { name, meta, x = [], y = [], text } = trace;
    if (trace.type === "box") {
      const parts = ["lowerfence", "q1", "median", "q3", "upperfence"];
      return parts.map((part) => [part, x[0], trace[part][0], ""]);
    }
    const series = meta ?? (/^trace \d+$/.test(name) ? "" : name);
    return Array.from(x, (at, n) => [series, at, y[n], Array.isArray(text) ? text[n] : ""]);
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.(".saves button");
    const chart = button?.closest(".chart").querySelector(".js-plotly-plot");
    if (!chart) return;
    const filename = button.closest(".card")?.querySelector("h2, summary")?.textContent ?? "chart";
    if (button.value === "PNG") return Plotly.downloadImage(chart, { filename, scale: 2 });
    const drawn = chart._fullData.filter((trace) => trace.line?.width !== 0);
    const rows = [["series", "x", "y", "label"], ...drawn.flatMap(rowsOf)];
    const text = rows.map((row) => row.map(cell).join(",")).join("\r\n");
    longWork.saveAs(new Blob(["\ufeff", text], { type: "text/csv" }), `${filename}.csv`);
  });
})();
