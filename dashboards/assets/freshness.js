// Requests that only draw something. If one fails, what it was to replace must not look current.
const freshness = (() => {
  const root = document.documentElement;
  const latest = new Map(); // by output: the way to stop its last request
  const drawnAt = new Map();

  function follow(call, stop) {
    // Dash would ignore the earlier answer, and hung requests use up the browser's connections.
    latest.get(call.output)?.abort();
    latest.set(call.output, stop);
    return call.output.includes("page.children") ? followPage(call) : followPart(call);
  }

  function followPage(call) {
    const moved = call.changedPropIds.some((name) => name.startsWith("url."));
    const done = !moved && call.inputs.find((input) => input.id === "done").value?.message;
    if (moved) sendings.leavePage();
    if (root.dataset.page !== "failed") root.dataset.page = "leaving";
    return {
      failed({ why, signIn }) {
        // Hidden, since the old page's forms would now act on the new address.
        root.dataset.page = "failed";
        forgetParts();
        notices.show("page", {
          heading: done ? "not_current" : "not_opened",
          lines: [done && `${notices.say("earlier_stored")}: ${done}`, why],
          controls: [signIn, notices.button("try_again", drawAgain)],
        });
      },
      answered() {
        // Only once Dash has drawn it, or the old page would show for a moment.
        const drawn = new MutationObserver(reveal);
        const timer = setTimeout(reveal, 1000); // a page drawn the same changes nothing
        const own = latest.get(call.output);
        function reveal() {
          drawn.disconnect();
          clearTimeout(timer);
          if (latest.get(call.output) === own) delete root.dataset.page;
        }
        const changes = { childList: true, characterData: true, subtree: true };
        drawn.observe(document.getElementById("page"), changes);
        notices.remove("page");
        forgetParts();
        drawnAt.set("page", new Date());
        return true;
      },
    };
  }

  function followPart(call) {
    const { id } = [call.outputs].flat()[0];
    const part = () => document.getElementById(id);
    const wasDrawn = Boolean(part());
    return {
      failed({ why, signIn }) {
        if (root.dataset.page === "failed" || (wasDrawn && !part())) return;
        const send = part()?.closest(".form")?.querySelector("button.button");
        if (send) dash_clientside.set_props(send.id, { disabled: false });
        part()?.setAttribute("data-stale", "");
        const since = drawnAt.get(id) ?? drawnAt.get("page");
        const time = since.toLocaleString(root.lang === "ru" ? "ru" : "sv"); // as `widgets.when`
        notices.show("part", {
          heading: "not_current",
          lines: [why, part()?.hasChildNodes() && notices.say("last_updated", { time })],
          controls: [signIn],
        });
      },
      answered() {
        part()?.removeAttribute("data-stale");
        drawnAt.set(id, new Date());
        if (!document.querySelector("[data-stale]")) notices.remove("part");
        return true;
      },
    };
  }

  function forgetParts() {
    for (const part of document.querySelectorAll("[data-stale]")) delete part.dataset.stale;
    for (const id of drawnAt.keys()) if (id !== "page") drawnAt.delete(id);
    notices.remove("part");
  }

  function drawAgain() {
    dash_clientside.set_props("done", { data: { tried: Date.now() } });
  }

  // The address has changed already, so Dash would ignore a second click on the same link.
  document.addEventListener(
    "click",
    ({ target }) => {
      if (root.dataset.page === "failed" && target.closest?.("a")?.href === location.href) {
        drawAgain();
      }
    },
    true,
  );

  return { follow };
})();
