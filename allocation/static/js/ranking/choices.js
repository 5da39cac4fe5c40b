// The pane that shows the ranking, with a button for every move that dragging can make.

import { draggable } from "./drag.js";
import { button, choiceName, element, focusKey, icon } from "./parts.js";

const LONGEST_UNFOLDED = 5;
const HOUSES_A_PAGE = 50;
const CHOICES_A_PAGE = 100;
const STEPS = { ArrowUp: -1, ArrowDown: 1 };

export class Choices {
  #unfolded = new Set(); // Houses that show although their group is long. They stay so wherever they move.
  #shown = CHOICES_A_PAGE;

  constructor(editor, container) {
    this.editor = editor;
    this.ranking = editor.ranking;
    this.container = container;
  }

  // Make sure that these houses, which have just moved, are drawn.
  reveal(ids) {
    if (ids.length === 1) this.#unfolded.add(ids[0]);
    const index = this.ranking.indexOf(ids[0]);
    if (index >= this.#shown && index < this.#shown + CHOICES_A_PAGE) this.#shown += CHOICES_A_PAGE;
  }

  draw() {
    const { groups, home } = this.ranking;
    const { your } = this.editor;
    const hint = home === null ? "Nothing here yet. Add the room that is best, then the next." : `Add rooms that are better than ${your} own. They go here, above it.`;
    const isBlank = this.ranking.indices.size === (home === null ? 0 : 1);
    const rows = groups.slice(0, this.#shown).map((ids, index) => this.#choice(ids, index));
    const parts = [
      isBlank && element("p", { class: "choices-empty" }, hint),
      rows.length && element("ol", { class: "choice-list" }, rows),
      groups.length > this.#shown && this.#moreChoices(),
    ];
    this.container.replaceChildren(...parts.filter(Boolean));
  }

  #moreChoices() {
    const action = () => {
      const [next] = this.ranking.groups[this.#shown];
      this.#shown += CHOICES_A_PAGE;
      this.draw();
      focusKey(this.container, [`up-${next}`]);
    };
    const left = (this.ranking.groups.length - this.#shown).toLocaleString("en");
    return button({ css: "button quiet small wide", action }, `Show more choices (${left} left)`);
  }

  #choice(ids, index) {
    const { ranking, editor } = this;
    const isTie = ids.length > 1;
    const isBelow = ranking.isBelowHome(index);
    const what = editor.describe(ids);
    const swap = (step, key) => () => this.#move(ids, () => ranking.swap(index, step), key);
    const arrow = (way, step) => {
      const key = `${way}-${ids[0]}`;
      const action = ranking.groups[index + step] ? swap(step, key) : null;
      return button({ key, label: `Move ${what} ${way}`, css: "tool", action }, icon(way));
    };
    const grip = isTie ? this.#grip(ids, `grips-${ids[0]}`, (step, key) => swap(step, key)()) : this.#houseGrip(ids[0]);
    const title = element(
      "div",
      { class: "choice-title" },
      element("span", { class: "choice-rank" }, choiceName(index), isTie && " · equally good"),
      !isTie && element("span", { class: "pick-name" }, what, " ", editor.homeBadge(ids[0])),
      ids.length > LONGEST_UNFOLDED && element("span", { class: "pick-name" }, what),
      isBelow && element("span", { class: "help" }, `Below ${editor.your} room, so it does not count.`),
    );
    const tools = element("div", { class: "tools" }, arrow("up", -1), arrow("down", 1), this.#remove(ids, `drop-${ids[0]}`));
    const css = ["choice", isBelow && "below", ids.includes(ranking.home) && "home"].filter(Boolean).join(" ");
    const warning = isTie && ids.includes(ranking.home) && element("p", { class: "alert warning small" }, editor.tieWarning());
    return element(
      "li",
      {},
      index > 0 && this.#join(ids, index),
      element("div", { class: css, "data-choice": index }, element("div", { class: "choice-head" }, grip, title, tools), warning, isTie && this.#members(ids)),
    );
  }

  #join(ids, index) {
    const label = `Tie these two: ${choiceName(index - 1)} and ${choiceName(index)}`;
    const action = () => {
      const { ranking } = this;
      const first = [ranking.groups[index - 1][0], ids[0]].map((id) => `grips-${id}`);
      this.editor.move(ids, () => ranking.place(ids, index - 1, true), { pane: this.container, keys: first });
    };
    return element("div", { class: "join" }, button({ label, css: "button quiet small", action }, "Tie these two"));
  }

  #members(ids) {
    const isLong = ids.length > LONGEST_UNFOLDED;
    const shown = isLong ? ids.filter((id) => this.#unfolded.has(id) || id === this.ranking.home) : ids;
    const folded = isLong ? ids.filter((id) => !this.#unfolded.has(id) && id !== this.ranking.home) : [];
    const list = shown.length && element("ul", { class: "members" }, shown.map((id) => this.#member(id)));
    if (!isLong) return [list];
    const key = `unfold-${ids[0]}`;
    const action = () => {
      if (folded.length) folded.slice(0, HOUSES_A_PAGE).forEach((id) => this.#unfolded.add(id));
      else ids.forEach((id) => this.#unfolded.delete(id));
      this.draw();
      focusKey(this.container, [`grip-${folded[0]}`, key]);
    };
    const more = shown.length ? `Show more (${folded.length.toLocaleString("en")} left)` : "Show them";
    return [list, button({ key, css: "button quiet small wide", action }, folded.length ? more : "Hide them")];
  }

  #member(id) {
    const { ranking, editor } = this;
    const { name } = editor.houses.get(id);
    const action = () => this.#move([id], () => ranking.nudge(id, 1), `up-${id}`);
    return element(
      "li",
      {},
      this.#houseGrip(id),
      element("span", { class: "choice-title" }, element("span", {}, name, " ", editor.homeBadge(id))),
      button({ label: `Untie ${name}`, css: "button quiet small", action }, "Untie"),
      this.#remove([id], `out-${id}`),
    );
  }

  #houseGrip(id) {
    return this.#grip([id], `grip-${id}`, (step, key) => this.#move([id], () => this.ranking.nudge(id, step), key));
  }

  #grip(ids, key, onArrow) {
    const label = `Reorder ${this.editor.describe(ids)}`;
    const grip = button({ key, label, css: "tool grip", "aria-describedby": "grip-help" }, icon("grip"));
    grip.addEventListener("keydown", (event) => {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      onArrow(STEPS[event.key], key);
    });
    draggable(grip, ids, this.editor);
    return grip;
  }

  #remove(ids, key) {
    const { ranking, editor } = this;
    const going = ids.filter((id) => id !== ranking.home);
    if (!going.length) return element("span", { class: "tool" });
    const action = () => {
      // The focus goes to the nearest house that stays.
      const all = ranking.groups.flat();
      const at = all.indexOf(ids[0]);
      const near = [all[at + ids.length], all[at - 1], ranking.groups[ranking.indexOf(ids[0]) - 1]?.[0], ranking.home];
      const keys = near.flatMap((id) => [`out-${id}`, `drop-${id}`, `grip-${id}`]);
      editor.remove(going, { pane: this.container, keys });
    };
    return button({ key, label: `Remove ${editor.describe(going)}`, css: "tool", action }, icon("remove"));
  }

  #move(ids, change, key) {
    this.editor.move(ids, change, { pane: this.container, keys: [key] });
  }
}
