// Conveniences on the officers' pages. Each page also works without them.

// Keep a computation's progress current, and reload the page once the round has moved on.
function watch(section) {
  const bar = section.querySelector("[data-percent]");
  const pause = bar ? 1000 : 5000;

  async function poll() {
    try {
      const response = await fetch(section.dataset.watch, { redirect: "manual" });
      if (response.type === "opaqueredirect") return location.reload(); // The sign-in has expired.
      const now = await response.json();
      if (now.stamp !== section.dataset.stamp) return location.reload();
      if (bar) {
        const text = section.querySelector("[data-text]");
        bar.value = now.percent;
        if (text.textContent !== now.text) text.textContent = now.text; // Each change is read aloud.
        section.querySelector("[data-stalled]").hidden = !now.is_stalled;
      }
    } catch {
      // The server or the network is away for a moment. The next poll tries again.
    }
    setTimeout(poll, pause);
  }

  setTimeout(poll, pause / 2);
}

function guessZone(menu) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...menu.options].some((option) => option.value === zone)) menu.value = zone;
}

function tickAll(box) {
  box.closest("[hidden]").hidden = false;
  box.addEventListener("change", () => {
    box.form.querySelectorAll(`input[name=${box.dataset.tickAll}]`).forEach((other) => (other.checked = box.checked));
  });
}

// A double click would otherwise make two rounds, or show the second click's refusal in place of the first's success.
function sendOnce(form) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 5000) event.preventDefault();
    else sentAt = event.timeStamp;
  });
  addEventListener("pageshow", (event) => {
    if (event.persisted) sentAt = -Infinity;
  });
}

document.querySelectorAll("form:is(.sheet, .sections)[method=post]").forEach(sendOnce);
document.querySelectorAll("[data-tick-all]").forEach(tickAll);
document.querySelectorAll("[data-watch]").forEach(watch);
document.querySelectorAll("[data-guess-zone]").forEach(guessZone);
