// The pane that houses are picked from. It draws only what is unfolded, a page at a time.

import { draggable } from "./drag.js";
import { button, choiceName, counted, countedHouses, element, focusKey, icon } from "./parts.js";

const PAGE = 20;
const MOST_UNFOLDED = 12;

// Case and accents aside, so that "emile" finds "Émile".
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export class Catalogue {
  #query = "";
  #shown = new Map(); // For each unfolded list, how many of its rows are drawn.

  constructor(editor, container, search) {
    this.editor = editor;
    this.container = container;
    this.houses = [...editor.houses.values()];
    this.texts = this.houses.map((house) => folded(`${house.name} ${house.building} ${house.description}`));
    // A building of one house is just that house, and so is a house in no building.
    this.entries = [...editor.buildings].flatMap(([name, houses]) =>
      name && houses.length > 1 ? [{ name, houses, key: `b${houses[0].id}` }] : houses,
    );
    if (this.houses.length <= MOST_UNFOLDED || this.entries.length === 1) {
      for (const entry of this.entries) if (entry.houses) this.#shown.set(entry.key, PAGE);
    }
    search.hidden = this.houses.length < 2;
    search.addEventListener("input", () => this.#search(search.value));
    search.addEventListener("keydown", (event) => {
      if (event.key === "Enter") event.preventDefault(); // It would save the form.
    });
  }

  draw() {
    this.container.replaceChildren(...(this.#query ? this.#results() : this.#everything()));
  }

  #search(text) {
    this.#query = text.trim();
    this.#shown.delete("found");
    this.draw();
    this.container.scrollTop = 0;
    if (this.#query) this.editor.announce(this.container.querySelector("strong, p").textContent);
  }

  // Those whose own name matches come first.
  #matches() {
    const words = folded(this.#query).split(/\s+/);
    const matches = (text) => words.every((word) => text.includes(word));
    const found = this.houses.filter((_, index) => matches(this.texts[index]));
    const named = new Set(found.filter((house) => matches(folded(house.name))));
    return [...named, ...found.filter((house) => !named.has(house))];
  }

  #everything() {
    if (!this.houses.length) return [element("p", { class: "alert warning" }, "No room in this round can be ranked.")];
    return this.#paged("all", this.entries, (entry) => (entry.houses ? this.#building(entry) : this.#house(entry, true)));
  }

  #results() {
    const found = this.#matches();
    if (!found.length) return [element("p", { class: "muted" }, `No room matches “${this.#query}”.`)];
    const heading = element(
      "div",
      { class: "pick pick-building" },
      element("strong", { class: "pick-text" }, `${countedHouses(found)} found`),
      found.length > 1 && this.#addAll("found", found, "that were found"),
    );
    return [heading, ...this.#paged("found", found, (house) => this.#house(house, true))];
  }

  #paged(key, items, row) {
    const shown = this.#shown.get(key) ?? PAGE;
    const list = element("ul", { class: "picks", "data-list": key }, items.slice(0, shown).map(row));
    if (items.length <= shown) return [list];
    const action = () => {
      this.#shown.set(key, shown + 2 * PAGE);
      this.draw();
      this.container.querySelector(`[data-list="${key}"]`).children[shown].querySelector("button")?.focus();
    };
    const text = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    return [list, button({ css: "button quiet small wide", action }, text)];
  }

  #building({ name, houses, key }) {
    const isOpen = this.#shown.has(key);
    const ranked = houses.filter((house) => this.editor.ranking.indexOf(house.id) >= 0).length;
    const beds = houses.reduce((sum, house) => sum + house.beds, 0);
    const facts = [countedHouses(houses), beds !== houses.length && counted(beds, "bed"), ranked && `${ranked} ranked`];
    const action = () => {
      if (!this.#shown.delete(key)) this.#shown.set(key, PAGE);
      this.draw();
      focusKey(this.container, [`fold-${key}`]);
    };
    const text = element("span", {}, element("strong", {}, name), " ", element("span", { class: "help" }, facts.filter(Boolean).join(" · ")));
    const fold = button({ key: `fold-${key}`, css: "fold", action, "aria-expanded": isOpen }, icon("open"), text);
    return element(
      "li",
      {},
      element("div", { class: "pick pick-building" }, fold, this.#addAll(key, houses, `of ${name}`)),
      isOpen && this.#paged(key, houses, (house) => this.#house(house, false)),
    );
  }

  #addAll(key, houses, which) {
    const { ranking } = this.editor;
    const ids = houses.map((house) => house.id).filter((id) => ranking.indexOf(id) < 0);
    const text = ids.length && ids.length < houses.length ? "Add the rest" : "Add all";
    const action = ids.length ? () => this.#add(ids, false, [`all-${key}`]) : null;
    return button({ key: `all-${key}`, label: `${text} ${which} as one choice`, css: "button small", action }, text);
  }

  #house(house, withBuilding) {
    const { ranking } = this.editor;
    const index = ranking.indexOf(house.id);
    const building = withBuilding && !house.name.includes(house.building) && house.building;
    const facts = [building, house.beds ? counted(house.beds, "bed") : "No beds in this draw", house.description];
    const text = element(
      "div",
      { class: "pick-text" },
      element("span", { class: "pick-name" }, house.name, " ", this.editor.homeBadge(house.id)),
      element("span", { class: "help" }, facts.filter(Boolean).join(" · ")),
    );
    const row = element("li", { class: index < 0 ? "pick" : "pick picked" }, text);
    row.append(element("div", { class: "pick-actions" }, index < 0 ? this.#ways(house) : this.#taken(house, index)));
    if (index < 0) draggable(text, [house.id], this.editor, { mouseOnly: true });
    return row;
  }

  #ways({ id, name }) {
    const last = this.editor.ranking.end - 1;
    const add = (tie) => () => this.#add([id], tie, [`pick-${id}`]);
    return [
      last >= 0 && button({ label: `Tie ${name} with the ${choiceName(last)}`, css: "button quiet small", action: add(true) }, "Tie"),
      button({ key: `pick-${id}`, label: `Add ${name}`, css: "button small", action: add(false) }, "Add"),
    ];
  }

  #taken({ id, name }, index) {
    if (id === this.editor.ranking.home) return [];
    const label = `${choiceName(index)}: take ${name} out`;
    // The second click of a double click on Add lands here, and must not undo the first.
    const action = (event) => event.detail < 2 && this.editor.remove([id], { pane: this.container, keys: [`pick-${id}`] });
    return [button({ key: `pick-${id}`, label, css: "button small ranked", action }, choiceName(index), icon("remove"))];
  }

  #add(ids, tie, keys) {
    const { ranking } = this.editor;
    this.editor.move(ids, () => ranking.place(ids, ranking.end - Number(tie), tie), { pane: this.container, keys });
  }
}
