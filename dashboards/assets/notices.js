// The notices above the page. They live outside Dash, so they need no server and outlast a page.
const notices = (() => {
  const catalogue = JSON.parse(document.querySelector("meta[name=gearqa-words]").content);
  const shown = new Map();
  const board = element("div", "", { id: "notices" });
  document.body.prepend(board);

  function element(tag, textContent, properties) {
    return Object.assign(document.createElement(tag), { textContent }, properties);
  }

  function say(name, fields = {}) {
    return catalogue[name].replace(/\{(\w+)\}/g, (_, field) => fields[field]);
  }

  function link(name, href) {
    return element("a", say(name), { href, target: "_blank", className: "button quiet" });
  }

  function button(name, onclick) {
    return element("button", say(name), { onclick, className: "button quiet" });
  }

  // It replaces the notice with the same key, which may be any value.
  function show(key, { tone = "bad", heading, subject, lines = [], controls = [], ...notice }) {
    const box = element("section", "", { className: `loud ${tone}` });
    box.setAttribute("role", tone === "plain" ? "status" : "alert");
    const row = element("div", "", { className: "row" });
    row.append(...controls.filter(Boolean));
    if (notice.dismissible) row.append(button("dismiss", () => remove(key)));
    box.append(element("h2", say(heading)), row);
    if (subject) box.append(element("strong", subject));
    box.append(...lines.filter(Boolean).map((line) => element("p", line)));
    remove(key);
    shown.set(key, { ...notice, tone, box });
    board.prepend(box);
    board.scrollTop = 0;
  }

  function remove(key) {
    shown.get(key)?.box.remove();
    shown.delete(key);
  }

  function dismissNewest() {
    remove([...shown].findLast(([, notice]) => notice.dismissible)?.[0]);
  }

  return { say, link, button, show, remove, dismissNewest, shown };
})();
