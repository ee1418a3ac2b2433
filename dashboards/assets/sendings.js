// Requests that store something. An answer shows in its place only while nothing newer has begun
// there; any other outcome becomes a notice that names what was sent.
const sendings = (() => {
  const GLANCE_MILLISECONDS = 1500;
  const latest = new Map(); // by the id of the place for its answer
  const unconfirmed = new Map(); // by key
  const running = new Set();
  let count = 0;

  function whatIsSent(place, call) {
    if (place.id === "answer-place") return questions.sent(call);
    const form = place.closest(".form");
    return form ? sentForm(form, call) : sentFiles(call);
  }

  function follow(call, stop) {
    const place = document.getElementById(call.outputs.id);
    if (!place?.hasAttribute("data-stores")) return null;
    const sending = { ...whatIsSent(place, call), place, stop, number: ++count, state: "waiting" };

    const earlier = unconfirmed.get(sending.key);
    const isRepeat = earlier?.content === sending.content;
    sending.token = isRepeat ? earlier.token : crypto.getRandomValues(new Uint32Array(4)).join("-");
    if (isRepeat) {
      earlier.stop.abort();
      earlier.end();
      running.delete(earlier);
    }
    unconfirmed.set(sending.key, sending);
    // Entries are stored in the order typed, unless an earlier one has hung.
    const before = [...running].filter((each) => each.isOfAGear && each.place === place);
    const turn = Promise.all(before.map((each) => each.ended));
    sending.ended = new Promise((end) => (sending.end = end));
    running.add(sending);

    beginNext(place, sending.isAnswer);
    clear(place);
    const last = latest.get(place.id);
    const isMended = last?.receipt?.refused && last.key === sending.key;
    if (last && !isRepeat && !isMended) displace(last);
    latest.set(place.id, sending);
    place.dataset.waiting = notices.say("waiting");
    notices.remove("stored");
    if (document.getElementById("just-done")) {
      dash_clientside.set_props("just-done", { children: null });
    }
    const headers = { "X-Gearqa-Sending": sending.token, ...station.onSent(sending.name) };
    sending.onSent();
    return {
      headers,
      turn,
      failed: (failure) => failed(sending, failure),
      answered: (answer) => answered(sending, answer.sideUpdate?.receipt?.data ?? {}),
    };
  }

  const isLatest = (sending) => latest.get(sending.place.id) === sending;

  const isIdle = () => !running.size;

  function failed(sending, { why, certain, overdue, signIn }) {
    if (!overdue) running.delete(sending);
    sending.end();
    sending.state = "failed";
    if (!overdue && !sending.displaced) sending.keepDraft?.();
    if (!overdue && isIdle()) station.settled();
    if (isLatest(sending)) {
      delete sending.place.dataset.waiting;
      sending.onFailed();
    }
    warn(sending, {
      heading: certain ? "not_stored" : "not_confirmed",
      lines: [why],
      advice: certain ? "" : notices.say("again_is_safe"),
      controls: [signIn],
    });
  }

  // It stays until the same thing has been answered, or someone dismisses it.
  function warn(sending, warning) {
    if (notices.shown.get(sending.key)?.number > sending.number) return;
    sending.warning = warning;
    const { lines, advice = "" } = warning;
    notices.show(sending.key, {
      ...warning,
      subject: sending.subject,
      lines: [sending.typed, ...lines, `${notices.say(sending.remedy(sending))} ${advice}`],
      number: sending.number,
      dismissible: true,
    });
  }

  function answered(sending, receipt) {
    running.delete(sending);
    sending.end();
    Object.assign(sending, { state: "answered", receipt, answeredAt: Date.now() });
    if (unconfirmed.get(sending.key) === sending) unconfirmed.delete(sending.key);
    if (notices.shown.get(sending.key)?.number <= sending.number) notices.remove(sending.key);
    if (isLatest(sending)) {
      delete sending.place.dataset.waiting;
      if (!receipt.refused) sending.onStored();
      else if (!sending.overtaken) sending.onRefused?.(receipt);
    }
    if (receipt.refused && !sending.displaced) sending.keepDraft?.();
    station.answered(sending.name, receipt, isLatest(sending), !sending.overtaken);
    if (isIdle()) station.settled();
    if (sending.overtaken) {
      reportLate(sending);
      return false;
    }
    delete sending.place.dataset.cleared;
    if (receipt.more?.stays_at) history.replaceState(null, "", receipt.more.stays_at);
    scrollToOnceDrawn(sending.place);
    return true;
  }

  // Never green, and never the word "Accepted": another gear is on the bench by now.
  function reportLate(sending) {
    const { refused, tone = "plain", lines = [], address } = sending.receipt;
    const controls = [address && notices.link("details", address)];
    if (refused) return warn(sending, { heading: "earlier_refused", lines, controls });
    notices.show(tone === "plain" ? "stored" : sending.token, {
      tone,
      heading: tone === "plain" ? "earlier_stored" : "earlier_not_accepted",
      subject: sending.subject,
      lines,
      controls,
      dismissible: true,
    });
  }

  // The next entry or file has begun, so the last one's verdict must not show in this place.
  function beginNext(place, wasSeen = false) {
    const last = latest.get(place.id);
    if (!last || last.overtaken) return;
    last.overtaken = true;
    if (last.state !== "answered") return;
    // The reasons why a form was refused stay in view while they are being mended.
    if (last.receipt.refused && place.closest(".form")) return;
    clear(place);
    const unseen = !wasSeen && Date.now() - last.answeredAt < GLANCE_MILLISECONDS;
    if (unseen && last.receipt.tone === "bad") reportLate(last);
  }

  function clear(place) {
    place.dataset.cleared = ""; // also hides an answer that Dash is still drawing
    dash_clientside.set_props(place.id, { children: null });
  }

  // Keeps a warning true once the form no longer holds what it speaks of.
  function displace(sending) {
    if (sending.displaced) return;
    sending.displaced = true;
    if (notices.shown.get(sending.key)?.number === sending.number) warn(sending, sending.warning);
    else if (sending.receipt?.refused && sending.isOfAGear) {
      reportLate(sending);
      if (isLatest(sending)) clear(sending.place);
    }
  }

  function leavePage() {
    for (const sending of latest.values()) {
      if (sending.state !== "answered") sending.overtaken = true;
      delete sending.place.dataset.waiting;
      if (sending.state !== "answered") displace(sending);
    }
    latest.clear();
  }

  function scrollToOnceDrawn(place) {
    new MutationObserver((_, observer) => {
      observer.disconnect();
      const { top, height } = place.getBoundingClientRect();
      const covered = document.getElementById("notices").offsetHeight;
      const below = top + height + 16 - innerHeight;
      if (height && below > 0) scrollBy(0, Math.min(below, top - covered - 16));
    }).observe(place, { childList: true });
  }

  addEventListener("beforeunload", (event) => {
    const warned = [...notices.shown.values()].some((notice) => notice.number);
    if (running.size || warned) event.preventDefault();
  });

  return { follow, beginNext, displace, leavePage, isIdle, latest };
})();
