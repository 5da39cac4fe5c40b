// What the editor and the number boxes share: the draft, and the save bar's word on what is saved.

import { isSameAnswer, meansStaying, savedAnswer, tiedWithHome } from "./answer.js";
import { Draft } from "./draft.js";

export class Saving {
  #isKept = false;
  #mayLeave = false;

  // `view.read()` gives `{ ranking }`, and whatever else `view.write` needs to show it again. `view.offers(id)` says
  // whether a house can be ranked.
  constructor(root, view) {
    this.root = root;
    this.view = view;
    this.form = root.closest("form");
    this.home = root.dataset.home ? Number(root.dataset.home) : null;
    this.saved = savedAnswer();
    this.draft = new Draft(root.dataset.draft);
    this.isSentBack = "unsaved" in root.dataset;
    this.opening = this.#answer();
    this.#listen();
    for (const part of root.querySelectorAll("[data-scripted]")) part.hidden = false;
    for (const part of root.querySelectorAll("[data-unscripted]")) part.hidden = true;
  }

  start() {
    const left = this.draft.load();
    const isOvertaken = left && left.receipt !== this.root.dataset.receipt;
    // What the server sent back is newer than the draft, unless it is only the saved answer that overtook the draft.
    if (this.isSentBack && (this.#isUnsaved() || !isOvertaken)) return this.changed();
    if (left && isSameAnswer(left, this.saved, this.home)) this.#restore(left);
    else if (isOvertaken) this.#offer(left);
    else if (left) this.#bringBack(left);
    this.#report();
  }

  changed() {
    const answer = this.#answer();
    // Not the newest receipt, if this form was sent back before its author saw the newest answer.
    const receipt = this.form.elements.based_on?.value;
    if (this.#isUnsaved()) {
      this.#isKept = this.draft.keep(answer, receipt);
    } else {
      this.draft.settle(answer, receipt, this.home);
      this.#show("restored", false);
    }
    this.#report();
  }

  #answer() {
    const { intent, anything_else: anythingElse } = this.form.elements;
    return {
      intent: (this.home !== null && intent.value) || "move",
      anythingElse: anythingElse?.value ? anythingElse.value === "on" : null,
      ...this.view.read(),
    };
  }

  #isUnsaved() {
    const same = (other) => isSameAnswer(this.#answer(), other, this.home);
    if (same(this.saved)) return false;
    return this.isSentBack || !same(this.opening) || this.#answer().intent !== this.opening.intent;
  }

  #restore(answer) {
    const values = { intent: answer.intent, anything_else: { true: "on", false: "off" }[answer.anythingElse] };
    for (const [name, value] of Object.entries(values)) {
      const radios = [...this.form.querySelectorAll(`[type="radio"][name="${name}"]`)];
      const chosen = radios.find((radio) => radio.value === value);
      if (chosen || name !== "intent") for (const radio of radios) radio.checked = radio === chosen;
    }
    const ranking = answer.ranking.map((group) => group.filter((id) => this.view.offers(id))).filter((group) => group.length);
    this.view.write({ ...answer, ranking });
    this.#show("left-out", ranking.flat().length < answer.ranking.flat().length);
    this.changed();
  }

  #bringBack(left) {
    this.#restore(left);
    this.#show("overtaken", false);
    this.#show("restored", this.#isUnsaved());
  }

  // Another answer was saved meanwhile, perhaps by another member of the group. The draft must not hide it.
  #offer(left) {
    this.#show("overtaken", true);
    this.#part("bring-back").addEventListener("click", () => {
      this.#bringBack(left);
      this.#part("restored").querySelector("button").focus();
    });
  }

  #discard(notice) {
    if (notice === this.#part("restored")) this.#restore(this.opening);
    else this.changed();
    notice.hidden = true;
    document.getElementById("main").focus({ preventScroll: true });
  }

  #report() {
    const { ranking } = this.#answer();
    const { you, your } = this.root.dataset;
    const isUnsaved = this.#isUnsaved();
    const atRest = !this.saved ? "No answer saved yet" : this.home === null && this.saved.intent === "leave" ? "Saved: no room needed" : "Saved";
    this.#say("state", isUnsaved ? "Not saved yet" : atRest);
    this.#part("state").classList.toggle("unsaved", isUnsaved);
    const tie = tiedWithHome(ranking, this.home).length && `Tied with ${your} room: ${you} may be moved, and may have no chance to stay.`;
    this.#say("home-note", tie || (meansStaying(ranking, this.home) && `Nothing is ranked above ${your} room, so this means staying.`));
  }

  #listen() {
    this.root.addEventListener("change", (event) => event.target.matches('[name="intent"], [name="anything_else"]') && this.changed());
    for (const button of this.root.querySelectorAll("[data-discard]")) {
      button.addEventListener("click", () => this.#discard(button.closest(".alert")));
    }
    document.querySelector("[data-discards]")?.addEventListener("click", () => {
      this.draft.discard();
      this.#mayLeave = true;
    });
    // The browser would scroll only as far as the first button, without the question or the second.
    const question = this.root.querySelector(".anything-else");
    question?.addEventListener("invalid", () => question.firstElementChild.scrollIntoView({ block: "center" }), true);
    this.form.addEventListener("submit", (event) => {
      // A browser can be wrong about being offline, as when the server is on the same machine. So a second press sends.
      this.#mayLeave = navigator.onLine || !this.#part("offline").hidden;
      if (this.#mayLeave) return;
      event.preventDefault();
      const kept = this.#isKept ? "Your draft is kept in this browser." : "Keep this page open.";
      this.#say("offline", `You are offline, so nothing was sent. ${kept} Try again once you are back online.`);
    });
    window.addEventListener("online", () => this.#say("offline", ""));
    window.addEventListener("beforeunload", (event) => {
      if (!this.#mayLeave && this.#isUnsaved()) event.preventDefault();
      this.#mayLeave = false;
    });
  }

  #part(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  #show(name, isShown) {
    const part = this.#part(name);
    if (part) part.hidden = !isShown;
  }

  #say(name, text) {
    const part = this.#part(name);
    part.hidden = !text;
    if (part.textContent !== (text || "")) part.textContent = text || "";
  }
}
