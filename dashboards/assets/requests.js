// Dash says nothing when a callback's request fails, so each one is followed here to its end.
const requests = (() => {
  const PATIENCE_MILLISECONDS = 10_000;
  const CAUSES = { 401: "signed_out", 403: "forbidden", 413: "too_large" };
  const plainFetch = window.fetch.bind(window);

  // `certain` says that nothing can have been stored. A lost connection never shows that.
  function failure(status, problems) {
    const explained = problems?.length > 0 && ![401, 403].includes(status);
    const refused = status >= 400 && status < 500;
    const unreachable = status < 400 || status === 502 || status === 504;
    const cause =
      CAUSES[status] ?? (refused ? "refused" : unreachable ? "unreachable" : "server_fault");
    return {
      certain: refused || explained,
      why: explained
        ? problems.map((each) => `${each.message} ${each.remedy}`).join(" ")
        : notices.say(cause, { status }),
      signIn: [401, 403].includes(status) && notices.link("sign_in", "/login?next=/signed-in"),
    };
  }

  async function outcomeOf(address, settings) {
    try {
      const response = await plainFetch(address, settings);
      if (response.status === 204) return { answer: {} };
      const text = await response.text();
      const isJson = response.headers.get("Content-Type")?.includes("json");
      const answer = isJson ? JSON.parse(text) : {};
      if (response.ok && answer.response) return { answer, text };
      return { failed: failure(response.status, answer.problems) };
    } catch {
      return { failed: failure(0) };
    }
  }

  // A follower has `failed(failure)`, and `answered(answer)`, which says whether Dash may show it.
  window.fetch = async (address, settings) => {
    if (!String(address).includes("/_dash-update-component")) return plainFetch(address, settings);
    const call = JSON.parse(settings.body);
    const stop = new AbortController();
    const follower = sendings.follow(call, stop) ?? freshness.follow(call, stop);
    await follower.turn;
    // The request is left running, since a large file or a busy database may take minutes.
    const isLong = document.getElementById(call.outputs.id)?.closest(".long");
    const work = isLong ? longWork.follow() : null;
    const overdue = () => follower.failed({ why: notices.say("overdue"), overdue: true });
    const timer = isLong ? null : setTimeout(overdue, PATIENCE_MILLISECONDS);
    const { answer, text, failed } = await outcomeOf(address, {
      ...settings,
      body: JSON.stringify(call),
      headers: { ...settings.headers, ...follower.headers, ...work?.headers },
      signal: stop.signal,
    });
    clearTimeout(timer);
    work?.end();
    if (!stop.signal.aborted) {
      if (failed) follower.failed(failed);
      else if (follower.answered(answer) && text) return new Response(text);
    }
    // "Nothing to update" makes Dash free the send button, which a network error does not.
    return new Response(null, { status: 204 });
  };

  return { PATIENCE_MILLISECONDS, failure };
})();
