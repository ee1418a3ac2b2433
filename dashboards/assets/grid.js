// The cells of `toolkit/grid.py`. Users' text only ever goes in as a text node.
(() => {
  const SIGNS = { good: "✓", bad: "✕", open: "!" };
  const isRussian = document.documentElement.lang === "ru";
  const names = new Intl.Collator(document.documentElement.lang, { numeric: true });

  function Cell({ value, valueFormatted, data, colDef: { field } }) {
    const make = React.createElement;
    const [text, href, tone] = [valueFormatted ?? value, data[`${field}_url`], data[`${field}_tone`]];
    const shape = make("span", { className: "shape", "aria-hidden": true }, SIGNS[tone]);
    const shown = tone ? make("span", { className: `badge ${tone}` }, shape, text) : text;
    const onClick = (click) => {
      if (click.ctrlKey || click.metaKey || click.shiftKey) return;
      click.preventDefault();
      pages.open(href);
    };
    return href ? make("a", { href, onClick }, shown) : (shown ?? null);
  }

  window.dashAgGridComponentFunctions = { Cell };
  window.dashAgGridFunctions = {
    shownNumber: ({ value }) =>
      String(value ?? "").replace("-", "−").replace(".", isRussian ? "," : "."),
    // As `widgets.when`.
    shownTime: ({ data, colDef }) =>
      (data[colDef.field] ?? "").slice(0, 16).replace(isRussian && /(.*)-(..)-(..)/, "$3.$2.$1"),
    numberFilter: () => ({
      filterOptions: ["greaterThan", "lessThan", "equals", "inRange", "blank"],
      inRangeInclusive: true,
      maxNumConditions: 1,
      allowedCharPattern: "\\d\\-\\,\\.",
      numberParser: (text) => (text ? parseFloat(String(text).replace(",", ".")) : null),
    }),
    inNaturalOrder: (a, b) =>
      typeof (a ?? b) === "number"
        ? (a ?? -Infinity) - (b ?? -Infinity)
        : names.compare(a ?? "", b ?? ""),
  };

  // A row opens from the keyboard too.
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches(".ag-cell")) target.querySelector("a")?.click();
  });
})();
