// The station's files, from the moment they are dropped or chosen until they are sent.
function sentFiles(call) {
  const { names, contents, ticket } = call.inputs[0].value;
  // By content, since a tester may give every file the same name.
  const content = [...contents].sort().join();
  const nothing = () => {};
  return {
    key: content,
    content,
    isAnswer: Boolean(ticket),
    subject: names.join(", "),
    remedy: () => "drop_again",
    onSent: nothing,
    onFailed: nothing,
    onStored: nothing,
  };
}

// Files that the server still holds are tried again with no second drop.
function retryFiles(held) {
  setTimeout(() => dash_clientside.set_props("dropped", { data: { ...held, at: Date.now() } }));
}

(() => {
  const unread = new Map(); // timers, by key
  const keyOf = (names) => `unsent ${[...new Set(names)].sort()}`;
  let drops = 0;

  function begin(files, inTheBox) {
    const place = document.getElementById("verdicts");
    if (!place || !files?.length) return;
    sendings.beginNext(place);
    const names = [...files].map((file) => file.name);
    const key = keyOf(names);
    const warn = (cause) =>
      notices.show(key, {
        heading: "not_stored",
        subject: names.join(", "),
        lines: [notices.say(cause), notices.say("drop_again")],
        dismissible: true,
      });
    clearTimeout(unread.get(key));
    if (inTheBox) unread.set(key, setTimeout(warn, requests.PATIENCE_MILLISECONDS, "unread"));
    else warn("missed_the_box");
  }

  document.addEventListener(
    "drop",
    ({ dataTransfer, target }) => begin(dataTransfer?.files, target.closest?.(".drop")),
    true,
  );
  document.addEventListener("change", ({ target }) => begin(target.files, true), true);

  // Dash lists files as their reading happens to end, but the order of arrival bears on verdicts.
  function oldestFirst(names, contents, savedAt) {
    const byName = new Intl.Collator("en", { numeric: true }).compare;
    const order = [...names.keys()].sort(
      (a, b) => savedAt[a] - savedAt[b] || byName(names[a], names[b]),
    );
    return { names: order.map((n) => names[n]), contents: order.map((n) => contents[n]) };
  }

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    files: {
      // Empties the box at once, so that the same file counts as new whatever becomes of this try.
      handOver(contents, names, savedAt) {
        if (!contents) return [dash_clientside.no_update, dash_clientside.no_update];
        // A folder was dropped under its own name, and its files come under their paths.
        const key = keyOf(names.map((name) => name.split("/")[0]));
        clearTimeout(unread.get(key));
        unread.delete(key);
        notices.remove(key);
        document.querySelector("#files input").value = "";
        return [{ ...oldestFirst(names, contents, savedAt), drop: ++drops }, null];
      },
    },
  });
})();
