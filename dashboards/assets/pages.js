// What every page shares: its filters in the URL, its title, the search box and controls' names.
const pages = (() => {
  const open = (href) => dash_clientside.set_props("url", { href });

  // A filter's id holds the value that it was drawn with, so only a person's change counts.
  function filtersToUrl() {
    const changed = dash_clientside.callback_context.inputs_list
      .flat()
      .filter((filter) => (filter.value ?? "") !== filter.id.shown);
    if (!changed.length) return dash_clientside.no_update;
    const query = new URLSearchParams(location.search);
    query.delete("page");
    for (const { id, value } of changed) {
      if (value) query.set(id.filter ?? id.date_filter, value);
      else query.delete(id.filter ?? id.date_filter);
      if (id.filter === "part" && location.pathname === "/entry") query.delete("batch");
    }
    return `?${query}`;
  }

  // Or the next serial would go nowhere, and the last gear's answer would be taken for its own.
  const awaitNextScan = () => keyboard.focus(document.getElementById("search"));

  function search(box) {
    const query = `?${new URLSearchParams({ q: box.value.trim() })}`;
    box.select();
    document.body.classList.add("searching"); // hides the last answer until the new one is drawn
    // The same address would not be drawn again, though the gear may have been held since.
    if (location.pathname + location.search === `/search${query}`) location.reload();
    else open(`/search${query}`);
  }

  let drawing;

  function fieldsChanged(values, [mark], filters, dateFilters, [held]) {
    const [fields] = dash_clientside.callback_context.inputs_list;
    if (mark !== drawing) {
      drawing = mark;
      document.body.classList.remove("searching");
      drafts.begin([...filters, ...dateFilters].map((id) => id.filter ?? id.date_filter));
      setTimeout(station.begin);
      if (location.pathname === "/search") setTimeout(awaitNextScan);
      if (held) retryFiles(held);
    }
    drafts.keep(fields);
    station.remember(fields);
    return dash_clientside.no_update;
  }

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Enter" && target.id === "search" && target.value.trim()) {
      search(target);
    } else if (key === "/" && !target.closest("input, textarea")) {
      event.preventDefault();
      document.getElementById("search")?.focus();
    }
  });

  // The address may have changed since the header was drawn.
  document.addEventListener("click", ({ target }) => {
    if (target.id !== "language") return;
    target.search = new URLSearchParams({ next: location.pathname + location.search });
  });

  // Dash's components take no name of their own, so each gets that of its field.
  function nameControls() {
    const heading = document.querySelector("main h1, main h2")?.textContent;
    const title = heading ? `${heading} · gearqa` : "gearqa";
    if (document.title !== title) document.title = title;
    const unnamed = ".field :is(.dash-dropdown, .dash-datepicker-input), input[type=file]";
    for (const control of document.querySelectorAll(unnamed)) {
      const label = control.closest(".field")?.firstChild ?? control.parentNode.firstChild;
      const chosen = control.querySelector(".dash-dropdown-value")?.textContent;
      const name = [label.textContent, chosen].filter(Boolean).join(": ");
      control.removeAttribute("aria-labelledby");
      if (control.ariaLabel !== name) control.ariaLabel = name;
    }
  }
  new MutationObserver(nameControls).observe(document.body, {
    childList: true,
    characterData: true,
    subtree: true,
  });

  // The picker itself would read 10.11.2026 as October, and 26 as a year of the first century.
  function takeTypedDate(event) {
    const box = event.target;
    const name = box.closest?.(".field.date")?.dataset.filter;
    if (!name || !box.value?.trim() || (event.key && event.key !== "Enter")) return;
    const text = box.value.trim();
    const dotted = text.match(/^(\d\d?)\.(\d\d?)\.(\d\d|\d{4})$/)?.slice(1).reverse();
    const [year, month, day] = dotted ?? text.match(/^(\d{4})-(\d\d?)-(\d\d?)$/)?.slice(1) ?? [];
    const date = new Date(Date.UTC(year?.length === 2 ? `20${year}` : year, month - 1, day));
    const isDate = date.getUTCMonth() === month - 1;
    const query = new URLSearchParams(location.search);
    event.stopPropagation();
    box.setCustomValidity(isDate ? "" : notices.say("not_a_date"));
    if (!isDate) return event.key && box.reportValidity();
    if (query.get(name) === date.toISOString().slice(0, 10)) return;
    query.set(name, date.toISOString().slice(0, 10));
    open(`${location.pathname}?${query}`);
  }
  for (const type of ["keydown", "focusout"]) document.addEventListener(type, takeTypedDate, true);

  // The date picker takes its months and weekdays from here.
  const named = (part, date) => date.toLocaleString(document.documentElement.lang, part);
  const localize = {
    month: (n) => named({ month: "long" }, new Date(2001, n)),
    day: (n) => named({ weekday: "short" }, new Date(2001, 0, 7 + n)),
    ordinalNumber: String,
  };
  window.dateFns = { locale: { own: { localize, formatLong: {}, match: {}, options: {} } } };

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    pages: { filtersToUrl, fieldsChanged },
  });
  return { open };
})();
