// The ranking editor. It sends the same fields as the number boxes that stand in for it without JavaScript.

import { Catalogue } from "./catalogue.js";
import { Choices } from "./choices.js";
import { choiceName, counted, countedHouses, element, focusKey } from "./parts.js";
import { Ranking } from "./ranking.js";

class Editor {
  constructor(root, data) {
    this.root = root;
    this.your = root.dataset.your;
    this.houses = new Map();
    this.buildings = new Map();
    const types = new Set(data.types);
    for (const [id, name, building, beds, description] of data.houses) {
      this.houses.set(id, { id, name, building, beds, description, isType: types.has(id) });
      if (!this.buildings.has(building)) this.buildings.set(building, []);
      this.buildings.get(building).push(this.houses.get(id));
    }
    this.ranking = new Ranking(data.ranking, data.home, new Map(data.houses.map(([id], place) => [id, place])));
    this.catalogue = new Catalogue(this, this.#part("catalogue"), this.#part("search"));
    this.choices = new Choices(this, this.#part("choices"));
    this.#part("undo").addEventListener("click", () => this.#undo());
    this.#watchForm(root.closest("form"));
    this.#draw();
    for (const part of root.querySelectorAll("[data-scripted]")) part.hidden = false;
  }

  // `change` moves the houses `ids`. Then the focus goes to the first of `keys` that `pane` has.
  move(ids, change, focus) {
    change();
    this.choices.reveal(ids);
    this.#draw(focus);
    const { ranking } = this;
    const index = ranking.indexOf(ids[0]);
    const moved = new Set(ids);
    const others = ranking.groups[index].filter((id) => !moved.has(id));
    const tie = others.length ? `, tied with ${this.describe(others)}` : "";
    const below = ranking.isBelowHome(index) ? ` It is below ${this.your} room, so it does not count.` : "";
    this.announce(`${this.describe(ids)}: ${choiceName(index)} of ${ranking.groups.length}${tie}.${below}`);
  }

  remove(ids, focus) {
    this.ranking.remove(ids);
    this.#draw(focus);
    this.announce(`Removed ${this.describe(ids)}.`);
  }

  describe(ids) {
    const houses = ids.map((id) => this.houses.get(id));
    if (houses.length <= 2) return houses.map((house) => house.name).join(" and ");
    const { building } = houses[0];
    if (!building || houses.some((house) => house.building !== building)) {
      return `${houses[0].name} and ${counted(houses.length - 1, "other")}`;
    }
    const isWhole = houses.length === this.buildings.get(building).length;
    return `${isWhole ? "All " : ""}${countedHouses(houses)} in ${building}`;
  }

  homeBadge(id) {
    const text = `${this.your[0].toUpperCase()}${this.your.slice(1)} room`;
    return id === this.ranking.home && element("span", { class: "badge good" }, text);
  }

  announce(text) {
    // A new node, so that the same words are read out again.
    this.#part("announcer").replaceChildren(element("span", {}, text));
  }

  #part(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  #undo() {
    if (!this.ranking.canUndo) return;
    this.ranking.undo();
    this.#draw();
    this.announce(`Undone. ${this.#tally()}.`);
  }

  #draw(focus) {
    const { pane, keys } = focus ?? {};
    const top = pane?.getBoundingClientRect().top;
    this.catalogue.draw();
    this.choices.draw();
    // On a phone the catalogue is above the ranking, and must not push it away from the finger by changing height.
    if (pane === this.choices.container) window.scrollBy(0, pane.getBoundingClientRect().top - top);
    if (pane && !focusKey(pane, keys)) this.root.querySelector("#ranking-title").focus();
    this.#part("undo").setAttribute("aria-disabled", !this.ranking.canUndo);
    this.#part("tally").textContent = this.#tally();
    this.#part("coverage")?.replaceChildren(this.#coverage());
  }

  #tally() {
    const { indices, groups, home } = this.ranking;
    if (indices.size === (home === null ? 0 : 1)) return "Nothing ranked yet";
    return `${countedHouses([...indices.keys()].map((id) => this.houses.get(id)))} in ${counted(groups.length, "choice")}`;
  }

  #coverage() {
    const beds = (ids) => [...ids].reduce((sum, id) => sum + this.houses.get(id).beds, 0);
    const listed = beds(this.ranking.indices.keys());
    return listed ? `This list covers ${listed.toLocaleString("en")} of ${counted(beds(this.houses.keys()), "bed")}.` : "";
  }

  #watchForm(form) {
    const state = () => JSON.stringify([this.ranking.groups, [...form.querySelectorAll("input:checked")].map((box) => box.value)]);
    const saved = "unsaved" in this.root.dataset ? null : state();
    let mayLeave = false;
    form.addEventListener("submit", () => {
      const field = ([id, index]) => element("input", { type: "hidden", name: `rank-${id}`, value: index + 1 });
      this.#part("fields").replaceChildren(...[...this.ranking.indices].map(field));
      mayLeave = true;
    });
    document.querySelector("[data-discards]")?.addEventListener("click", () => (mayLeave = true));
    window.addEventListener("beforeunload", (event) => {
      if (!mayLeave && state() !== saved) event.preventDefault();
      mayLeave = false;
    });
  }
}

new Editor(document.querySelector("[data-editor]"), JSON.parse(document.getElementById("ranking-data").textContent));
