window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  gearqa: {
    // A filter's id holds the value that it was drawn with, so only a person's change counts.
    filtersToUrl() {
      const changed = dash_clientside.callback_context.inputs_list[0].filter(
        (filter) => (filter.value ?? "") !== filter.id.shown,
      );
      if (!changed.length) return dash_clientside.no_update;
      const query = new URLSearchParams(location.search);
      query.delete("page");
      for (const { id, value } of changed) {
        if (value) query.set(id.filter, value);
        else query.delete(id.filter);
      }
      return `?${query}`;
    },
  },
});

// Enter moves on to the next box, and sends the form from its last: no hand leaves the keyboard.
document.addEventListener("keydown", (event) => {
  const form = event.target.closest?.(".form");
  if (event.key !== "Enter" || !form || event.target.tagName !== "INPUT") return;
  if (event.target.closest(".dash-dropdown-wrapper, .dash-dropdown-content")) return;
  const boxes = [...form.querySelectorAll("input[type=text], input[type=radio]:checked")];
  const next = boxes[boxes.indexOf(event.target) + 1];
  event.preventDefault();
  if (next && !event.ctrlKey) next.focus();
  else form.querySelector("button.button").click();
});
