// The pane that houses are picked from. It draws only what is unfolded, a page at a time.

import { draggable } from "./drag.js";
import { Finder } from "./finder.js";
import { cover, facts, showDetails } from "./listing.js";
import { button, choiceName, counted, countedHouses, element, focusKey, icon } from "./parts.js";

const PAGE = 20;
const MOST_UNFOLDED = 12;
const DOUBLE_TAP = { milliseconds: 500, pixels: 24 };
const UNLISTED = { free: 0, tenanted: 0, features: [], tags: [], galleries: [] };

export class Catalogue {
  #shown = new Map(); // For each unfolded list, how many of its rows are drawn.
  #found = null; // What the search and the filters leave, in the order asked for.
  #lastTap = null;

  constructor(editor, container, search) {
    this.editor = editor;
    this.container = container;
    const { rooms, galleries, buildings, size } = JSON.parse(document.getElementById("listing-data").textContent);
    const listed = (house) => {
      const room = { ...UNLISTED, ...house, ...rooms[house.id] };
      return { ...room, galleries: room.galleries.map((id) => galleries[id]) };
    };
    const byId = new Map([...editor.houses].map(([id, house]) => [id, listed(house)]));
    const ofBuilding = new Map(buildings.map(([name, id]) => [name, [galleries[id]]]));
    this.houses = [...byId.values()];
    // A building of one house is just that house, and so is a house in no building.
    this.entries = [...editor.buildings].flatMap(([name, members]) => {
      const houses = members.map((house) => byId.get(house.id));
      return name && houses.length > 1 ? [{ name, houses, key: `b${houses[0].id}`, galleries: ofBuilding.get(name) ?? [] }] : houses;
    });
    if (this.houses.length <= MOST_UNFOLDED || this.entries.length === 1) {
      for (const entry of this.entries) if (entry.houses) this.#shown.set(entry.key, PAGE);
    }
    this.finder = new Finder(this.houses, size, search, () => this.#find());
    container.addEventListener("click", (event) => this.#ignoreSecondTap(event), { capture: true });
  }

  draw() {
    this.container.replaceChildren(...(this.#found ? this.#results() : this.#everything()));
  }

  // A tap puts another button under the finger: Add becomes the cross, and the cross becomes Add or Tie.
  // Not every phone counts taps in `detail`, so the time and the place decide too. A key press has no `detail`.
  #ignoreSecondTap(event) {
    if (!event.detail) return;
    const tap = { time: event.timeStamp, x: event.pageX, y: event.pageY + this.container.scrollTop };
    const last = this.#lastTap;
    const isNear = last && Math.hypot(tap.x - last.x, tap.y - last.y) < DOUBLE_TAP.pixels;
    if (last && tap.time - last.time < DOUBLE_TAP.milliseconds && (isNear || event.detail > 1)) event.stopPropagation();
    else this.#lastTap = event.target.closest(".pick-actions button") && tap;
  }

  #find() {
    const { finder } = this;
    this.#found = finder.isNarrowed || finder.isSorted ? finder.find() : null;
    this.#lastTap = null;
    this.#shown.delete("found");
    this.draw();
    this.container.scrollTop = 0;
    this.editor.announce(this.#found ? this.container.querySelector("strong").textContent : "Showing all rooms.");
  }

  #everything() {
    if (!this.houses.length) return [element("p", { class: "alert warning" }, "No room in this round can be ranked.")];
    return this.#paged("all", this.entries, (entry) => (entry.houses ? this.#building(entry) : this.#house(entry, true)));
  }

  #results() {
    const found = this.#found;
    const heading = element(
      "div",
      { class: "pick pick-building found" },
      element("strong", { class: "pick-text" }, found.length ? `${countedHouses(found)} found` : "No room matches."),
      found.length !== 1 && button({ label: "Clear the search and filters", css: "button quiet small", action: () => this.finder.clear() }, "Clear"),
      found.length > 1 && this.finder.isNarrowed && this.#addAll("found", found, "that match", true),
    );
    return found.length ? [heading, ...this.#paged("found", found, (house) => this.#house(house, true))] : [heading];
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

  #building({ name, houses, key, galleries }) {
    const isOpen = this.#shown.has(key);
    const ranked = houses.filter((house) => this.editor.ranking.indexOf(house.id) >= 0).length;
    const size = [countedHouses(houses), ranked && `${ranked} ranked`].filter(Boolean).join(" · ");
    const action = () => {
      if (!this.#shown.delete(key)) this.#shown.set(key, PAGE);
      this.draw();
      focusKey(this.container, [`fold-${key}`]);
    };
    const text = element("span", {}, element("strong", {}, name), " ", element("span", { class: "help" }, size), " ", facts(overview(houses)));
    const fold = button({ key: `fold-${key}`, css: "fold", action, "aria-expanded": isOpen }, icon("open"), text);
    const closed = () => focusKey(this.container, [`fold-${key}`], { preventScroll: true });
    return element(
      "li",
      {},
      cover(galleries, "listing-cover", () => showDetails({ name, about: facts(overview(houses)), galleries, closed })),
      element("div", { class: "pick pick-building" }, fold, this.#addAll(key, houses, `of ${name}`)),
      isOpen && this.#paged(key, houses, (house) => this.#house(house, false)),
    );
  }

  #addAll(key, houses, which, inFull = false) {
    const { ranking } = this.editor;
    const ids = houses.map((house) => house.id).filter((id) => ranking.indexOf(id) < 0);
    const text = ids.length && ids.length < houses.length ? "Add the rest" : "Add all";
    const label = `${text} ${which} as one choice`;
    const action = ids.length ? () => this.#add(ids, false, [`all-${key}`]) : null;
    return button({ key: `all-${key}`, label, css: "button small", action }, inFull ? label : text);
  }

  #house(house, withBuilding) {
    const { id, name, galleries } = house;
    const index = this.editor.ranking.indexOf(id);
    const building = withBuilding && !name.includes(house.building) && house.building;
    const text = element(
      "div",
      { class: "pick-text" },
      element("span", { class: "pick-name" }, name, " ", this.editor.homeBadge(id)),
      building && element("span", { class: "help" }, building),
      facts(house),
    );
    const open = () =>
      showDetails({
        name,
        galleries,
        about: facts(house),
        add: index < 0 && (() => this.#add([id], false, [`details-${id}`])),
        closed: () => focusKey(this.container, [`details-${id}`], { preventScroll: true }),
      });
    const details = galleries.length && button({ key: `details-${id}`, label: `Details of ${name}`, css: "button quiet small details", action: open }, "Details");
    // Inside a building, its own picture is above already.
    const thumbnail = cover(withBuilding ? galleries : galleries.filter((one) => one.name !== house.building), "listing-thumb", open);
    const actions = element("div", { class: "pick-actions" }, details, index < 0 ? this.#ways(house) : this.#taken(house, index));
    if (index < 0) draggable(text, [id], this.editor, { mouseOnly: true });
    const css = ["pick", index >= 0 && "picked", details && "listed"];
    return element("li", { class: css.filter(Boolean).join(" ") }, thumbnail, text, actions);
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
    const action = () => this.editor.remove([id], { pane: this.container, keys: [`pick-${id}`] });
    return [button({ key: `pick-${id}`, label, css: "button small ranked", action }, choiceName(index), icon("remove"))];
  }

  #add(ids, tie, keys) {
    const { ranking } = this.editor;
    this.editor.move(ids, () => ranking.place(ids, ranking.end - Number(tie), tie), { pane: this.container, keys });
  }
}

// A building's facts, in the shape of one room's.
function overview(houses) {
  const total = (name) => houses.reduce((sum, house) => sum + house[name], 0);
  const [free, tenanted] = [total("free"), total("tenanted")];
  const prices = houses.map((house) => house.price);
  const isComparable = prices.every((price) => price && price.unit === prices[0].unit);
  const lowest = isComparable && prices.reduce((best, price) => (price.low < best.low ? price : best));
  const others = tenanted && `${tenanted.toLocaleString("en")}${free ? " more" : ""} only if ${tenanted === 1 ? "its tenant moves" : "tenants move"}`;
  const vacancy = [free ? `${counted(free, "bed")} free` : "No bed free", others].filter(Boolean).join(" · ");
  return { rent: lowest && `From ${lowest.from}`, free, vacancy, tags: [] };
}
