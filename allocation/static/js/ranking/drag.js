// Dragging with pointer events, which a finger sends too. The ranking changes only on the drop.

import { choiceName, element } from "./parts.js";

const SLACK = 5; // Pixels that a press may wander before it is a drag.
const EDGE = 90; // This near the top or the bottom of the window, the page scrolls.
const RIM = 10; // This much of a choice's top and bottom counts as the gap beside it.

// With `mouseOnly`, a finger on the handle scrolls as usual.
export function draggable(handle, ids, editor, { mouseOnly = false } = {}) {
  handle.addEventListener("pointerdown", (press) => {
    if (press.button !== 0 || !press.isPrimary || (mouseOnly && press.pointerType !== "mouse")) return;
    new Drag(handle, ids, editor, press);
  });
}

class Drag {
  #listening = new AbortController();

  constructor(handle, ids, editor, press) {
    Object.assign(this, { handle, ids, editor, press, pointer: press });
    const on = (type, listener) => window.addEventListener(type, listener, { signal: this.#listening.signal });
    on("pointermove", (event) => event.isPrimary && this.#follow(event));
    on("pointerup", (event) => event.isPrimary && this.#drop());
    on("pointercancel", () => this.#end());
    on("keydown", (event) => event.key === "Escape" && this.#end());
    on("selectstart", (event) => event.preventDefault());
  }

  #follow(event) {
    this.pointer = event;
    if (!this.ghost) {
      if (Math.hypot(event.clientX - this.press.clientX, event.clientY - this.press.clientY) < SLACK) return;
      this.hint = element("span", { class: "help" });
      this.ghost = element("div", { class: "ghost", "aria-hidden": "true" }, this.editor.describe(this.ids), this.hint);
      document.body.append(this.ghost);
      this.source = this.handle.closest(".members li, .choice, .pick");
      this.source.classList.add("lifted");
      this.#scroll();
    }
    this.#aim();
  }

  // Only towards an edge that the pointer has moved towards, so that a press near one does not start it.
  #scroll() {
    const y = this.pointer.clientY;
    const up = y < this.press.clientY ? Math.max(0, EDGE - y) : 0;
    const down = y > this.press.clientY ? Math.max(0, y - (window.innerHeight - EDGE)) : 0;
    const pane = this.editor.choices.container.getBoundingClientRect();
    if ((up && pane.top < EDGE) || (down && pane.bottom > window.innerHeight - EDGE)) {
      window.scrollBy(0, Math.max(-EDGE, Math.min(EDGE, down - up)) / 5);
      this.#aim();
    }
    this.frame = requestAnimationFrame(() => this.#scroll());
  }

  #aim() {
    const { clientX: x, clientY: y } = this.pointer;
    this.#unmark();
    this.target = this.#targetAt(x, y);
    this.target?.marked.classList.add(this.target.mark);
    this.hint.textContent = this.target ? this.#outcome(this.target) : "Drop it in the ranking";
    // Above the pointer, where a finger does not hide it.
    const left = Math.max(4, Math.min(x + 12, document.documentElement.clientWidth - this.ghost.offsetWidth - 4));
    this.ghost.style.transform = `translate(${left}px, ${y - this.ghost.offsetHeight - 20}px)`;
  }

  #outcome({ index, tie }) {
    const { ranking } = this.editor;
    const from = ranking.indexOf(this.ids[0]);
    if (tie) return from === index ? "Stays where it is" : `Tie with the ${choiceName(index)}`;
    const leavesGap = from >= 0 && from < index && ranking.groups[from].length === this.ids.length;
    return `Becomes the ${choiceName(index - Number(leavesGap))}`;
  }

  #targetAt(x, y) {
    const { container } = this.editor.choices;
    const pane = container.closest(".card").getBoundingClientRect();
    if (x < pane.left - EDGE / 3 || x > pane.right + EDGE / 3 || y < pane.top - EDGE || y > pane.bottom + EDGE) return null;
    const choices = [...container.querySelectorAll("[data-choice]")];
    for (const [index, marked] of choices.entries()) {
      const box = marked.getBoundingClientRect();
      if (y < box.top + RIM) return { index, tie: false, marked, mark: "drop-before" };
      if (y < box.bottom - RIM) return { index, tie: true, marked, mark: "drop-into" };
    }
    return { index: choices.length, tie: false, marked: choices.at(-1) ?? container, mark: "drop-after" };
  }

  #drop() {
    const { target, ids, editor } = this;
    this.#end();
    if (!target) return;
    const keys = ids.length > 1 ? [`grips-${ids[0]}`] : [`grip-${ids[0]}`];
    editor.move(ids, () => editor.ranking.place(ids, target.index, target.tie), { pane: editor.choices.container, keys });
  }

  #unmark() {
    this.target?.marked.classList.remove(this.target.mark);
  }

  #end() {
    this.#listening.abort();
    cancelAnimationFrame(this.frame);
    this.#unmark();
    this.source?.classList.remove("lifted");
    this.ghost?.remove();
  }
}
