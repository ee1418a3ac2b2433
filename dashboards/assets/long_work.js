// Reports, exports and verifying may take minutes, so the page asks how far they have got.
const longWork = (() => {
  const ASK_MILLISECONDS = 1000;

  // Gives the request's headers, and the way to end the showing.
  function follow(subject) {
    const [work, began] = [crypto.getRandomValues(new Uint32Array(2)).join("-"), Date.now()];
    let isOver = false;
    const timer = setInterval(async () => {
      const { step } = await fetch(`/progress/${work}`, { redirect: "error" })
        .then((answer) => answer.json())
        .catch(() => ({}));
      const seconds = Math.round((Date.now() - began) / 1000);
      const lines = [step && notices.say("step", { step, seconds })];
      if (!isOver) notices.show(work, { tone: "plain", heading: "working", subject, lines });
    }, ASK_MILLISECONDS);
    function end() {
      isOver = true;
      clearInterval(timer);
      notices.remove(work);
    }
    return { headers: { "X-Gearqa-Work": work }, end };
  }

  async function download({ href, textContent: subject }) {
    const { headers, end } = follow(subject);
    notices.remove(href);
    const answer = await fetch(href, { headers, redirect: "manual" }).catch(() => null);
    const file = answer?.ok && (await answer.blob().catch(() => null));
    end();
    if (file) return save(file, answer.headers.get("Content-Disposition"));
    const { problems } = (await answer?.json().catch(() => null)) ?? {};
    const status = answer?.type === "opaqueredirect" ? 401 : (answer?.status ?? 0);
    const { why, signIn } = requests.failure(status, problems);
    const heading = "not_downloaded";
    notices.show(href, { heading, subject, lines: [why], controls: [signIn], dismissible: true });
  }

  function save(file, disposition) {
    const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/)?.[1];
    const plain = disposition.match(/filename=(?:"([^"]*)"|([^;]*))/);
    saveAs(file, encoded ? decodeURIComponent(encoded) : (plain[1] ?? plain[2]));
  }

  function saveAs(file, name) {
    const link = document.createElement("a");
    link.download = name;
    link.href = URL.createObjectURL(file);
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  document.addEventListener("click", (click) => {
    const link = click.target.closest?.("a.button[download]");
    if (!link) return;
    click.preventDefault();
    download(link);
  });

  return { follow, saveAs };
})();
