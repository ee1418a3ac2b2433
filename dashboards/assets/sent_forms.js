// A form as it was sent, and what is typed into it afterwards. `forms.py` sets the attributes.
function sentForm(form, call) {
  // Under fast typing Dash's copy can lag behind a box, and what the person sees must be sent.
  for (const each of call.state[0]) each.value = typing.textBox(each.id)?.value ?? each.value;
  const name = call.outputs.id.replace(/-answer$/, "");
  const values = new Map(call.state[0].map(({ id, value }) => [id.field, value ?? ""]));
  const perGear = form.dataset.perGear?.split(" ") ?? [];
  const edited = new Set();
  const subject = perGear.length
    ? ["part", "batch", "serial"].map((field) => values.get(field)).filter(Boolean).join(" · ")
    : (form.dataset.subject ?? document.getElementById(`${name}-send`).textContent);
  const control = (field) => document.getElementById(JSON.stringify({ field, form: name }));

  function typedInto(field) {
    const box = control(field);
    const label = box.closest(".field").firstChild.textContent;
    return `${label}: ${box.value ?? box.querySelector(":checked").closest("label").textContent}`;
  }

  // One gear's values must not be sent again under the next one's serial.
  function emptyUnedited() {
    for (const field of perGear.filter((each) => !edited.has(each))) {
      values.set(field, "");
      typing.empty({ form: name, field });
    }
  }

  function focusSerial() {
    const serial = control("serial");
    if (!perGear.length || edited.size || !serial) return;
    scrollTo(0, 0); // where the verdict appears
    keyboard.focus(serial);
  }

  const unsent = [...values].filter(([field]) => !perGear.length || perGear.includes(field));
  return {
    name,
    isOfAGear: perGear.length > 0 && Boolean(values.get("serial").trim()),
    keepDraft: drafts.forget(name, unsent.filter(([field]) => !field.includes("password"))),
    key: JSON.stringify([name, subject, location.search]),
    content: JSON.stringify(call.state),
    subject,
    typed: perGear
      .filter((field) => field !== "serial" && values.get(field))
      .map(typedInto)
      .join("; "),
    values,
    remedy: ({ displaced }) => (displaced ? "type_again" : "send_again"),
    // At once, or a serial scanned before the answer would join the last value typed.
    onSent() {
      delete form.dataset.refused;
      focusSerial();
      keyboard.release();
    },
    onRefused({ focus }) {
      if (perGear.length) form.dataset.refused = "";
      const box = focus && control(focus);
      box?.closest("details")?.setAttribute("open", "");
      if (box) keyboard.focus(box);
    },
    onFailed: () => dash_clientside.set_props(`${name}-send`, { disabled: false }),
    onStored() {
      emptyUnedited();
      focusSerial();
    },
    onEdit(field) {
      if (edited.has(field)) return; // emptying the others is reported as an edit too
      edited.add(field);
      if (field !== "serial" || !perGear.length) return;
      delete form.dataset.refused;
      if (this.isOfAGear) emptyUnedited();
      sendings.displace(this);
    },
  };
}

const typing = (() => {
  const setText = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  let isOwn = false;

  function textBox({ field, form }) {
    const control = document.getElementById(JSON.stringify({ field, form }));
    return control?.tagName === "INPUT" ? control : null;
  }

  // As if by hand, which takes effect at once. Through Dash, the next keys could overtake it.
  function empty(id) {
    const box = textBox(id);
    if (!box) return dash_clientside.set_props(id, { value: "" });
    if (!box.value) return;
    isOwn = true;
    setText.call(box, "");
    box.dispatchEvent(new Event("input", { bubbles: true }));
    isOwn = false;
  }

  function edit({ form, field }) {
    const place = document.getElementById(`${form}-answer`);
    if (!place?.closest(".form").hasAttribute("data-subject")) return;
    sendings.beginNext(place);
    sendings.latest.get(place.id)?.onEdit(field);
  }

  function editAt({ target }) {
    const control = target.closest?.('.form [id^="{"][id$="}"]');
    if (control && !isOwn) edit(JSON.parse(control.id));
  }

  document.addEventListener("input", editAt);
  // Choosing for the next gear what was chosen for the last changes no value.
  document.addEventListener("click", (click) => click.target.type === "radio" && editAt(click));

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    forms: {
      // A dropdown tells only Dash of its changes.
      noticeEdits() {
        for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
          const known = sendings.latest.get(`${id.form}-answer`)?.values;
          const isChanged = known?.has(id.field) && known.get(id.field) !== (value ?? "");
          if (isChanged && !textBox(id)) edit(id);
        }
      },
    },
  });
  return { textBox, empty };
})();
