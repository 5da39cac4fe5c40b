// The ranking editor. It sends the same fields as the number boxes that stand in for it without JavaScript.

import { tiedWithHome } from "./answer.js";
import { Catalogue } from "./catalogue.js";
import { Choices } from "./choices.js";
import { choiceName, counted, countedHouses, element, focusKey } from "./parts.js";
import { Ranking } from "./ranking.js";
import { Saving } from "./saving.js";
import { DoubleTaps } from "./taps.js";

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
    root.closest("form").addEventListener("submit", (event) => this.#fillFields(event.submitter));
    this.taps = new DoubleTaps();
    this.#draw();
    this.saving = new Saving(root, {
      offers: (id) => this.houses.has(id),
      read: () => ({ ranking: this.ranking.stated }),
      write: ({ ranking }) => {
        this.ranking.reset(ranking);
        this.#draw();
      },
    });
    this.saving.start();
  }

  // `change` moves the houses `ids`. Then the focus goes to the first of `keys` that `pane` has.
  move(ids, change, focus) {
    change();
    this.choices.reveal(ids);
    this.#changed(focus);
    const { ranking } = this;
    const index = ranking.indexOf(ids[0]);
    const moved = new Set(ids);
    const others = ranking.groups[index].filter((id) => !moved.has(id));
    const tie = others.length ? `, tied with ${this.describe(others)}` : "";
    const below = ranking.isBelowHome(index) ? ` It is below ${this.your} room, so it does not count.` : "";
    this.announce(`${this.describe(ids)}: ${choiceName(index)} of ${ranking.groups.length}${tie}.${below} ${ranking.groups[index].includes(ranking.home) ? this.tieWarning() : ""}`.trim());
  }

  remove(ids, focus) {
    this.ranking.remove(ids);
    this.#changed(focus);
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

  // Empty unless something ties with the home.
  tieWarning() {
    const others = tiedWithHome(this.ranking.groups, this.ranking.home);
    if (!others.length) return "";
    const { you, your } = this.root.dataset;
    const rooms = others.length > 2 ? "any room in this choice" : others.map((id) => this.houses.get(id).name).join(" or ");
    return `A tie with ${your} room says that either will do: ${you} may be moved to ${rooms}, and ${your} chance of keeping ${your} room may be nil.`;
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
    this.saving.changed();
    this.announce(`Undone. ${this.#tally()}. ${this.tieWarning()}`.trim());
  }

  #changed(focus) {
    this.taps.arm();
    this.#draw(focus);
    this.saving.changed();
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

  #fillFields(submitter) {
    // A number that they did not give their own room would be easy to tie with by accident in the boxes.
    const groups = submitter?.name === "show" ? this.ranking.stated : this.ranking.groups;
    const fields = groups.flatMap((ids, index) => ids.map((id) => element("input", { type: "hidden", name: `rank-${id}`, value: index + 1 })));
    this.#part("fields").replaceChildren(...fields);
  }
}

new Editor(document.querySelector("[data-editor]"), JSON.parse(document.getElementById("ranking-data").textContent));
