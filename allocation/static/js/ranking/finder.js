// Searching, filtering and sorting the rooms on offer.

import { button, element } from "./parts.js";

const PLAIN = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" }; // Unicode does not take these apart.
const BETWEEN_WORDS = /[^\p{L}\p{N}]+/gu;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[øłđıßæœ]/g, (letter) => PLAIN[letter]);
const searchable = (...texts) => texts.map((text) => ` ${folded(text).replace(BETWEEN_WORDS, " ")}`).join("\n");

// A word is found inside any word, or across several from the start of one: "ensuite" is in "En suite" but not in "Garden suite".
function matcher(query) {
  const words = folded(query).split(/\s+/).map((word) => word.replace(BETWEEN_WORDS, "")).filter(Boolean);
  const patterns = words.map((word) => new RegExp(`${word}| ${[...word].join(" ?")}`, "u"));
  return (text) => patterns.every((pattern) => pattern.test(text));
}

// Rents for different periods or in different currencies are kept apart, and rooms without one come last.
const byRent = (amount) => (a, b) =>
  a.price && b.price ? byName(a.price.unit, b.price.unit) || amount(a.price) - amount(b.price) : !a.price - !b.price;
const ORDERS = {
  "Lowest rent": byRent((price) => price.low),
  "Highest rent": byRent((price) => -price.high),
  "Most free beds": (a, b) => b.free - a.free,
};

export class Finder {
  #features = new Set();
  #onlyFree = false;
  #texts = new Map();

  // `size` is the number of people who need a bed. `changed` is called whenever the result may differ.
  constructor(rooms, size, search, changed) {
    Object.assign(this, { rooms, size, search, changed });
    this.panel = document.querySelector("[data-filters]");
    this.toggle = document.querySelector("[data-filter-toggle]");
    this.#build();
    search.hidden = this.toggle.hidden = rooms.length < 2;
    this.toggle.addEventListener("click", () => {
      this.panel.hidden = !this.panel.hidden;
      this.toggle.setAttribute("aria-expanded", !this.panel.hidden);
    });
    for (const part of [search, this.panel]) {
      part.addEventListener("input", () => this.#change());
      part.addEventListener("keydown", (event) => {
        if (event.key === "Enter" && event.target.matches("input, select")) event.preventDefault(); // It would save the form.
      });
    }
  }

  get isNarrowed() {
    return Boolean(this.search.value.trim() || this.#tests().length);
  }

  get isSorted() {
    return Boolean(this.order.value);
  }

  // Unless they are sorted, those whose own name matches come first.
  find() {
    const tests = this.#tests();
    let found = this.rooms.filter((room) => tests.every((test) => test(room)));
    if (this.search.value.trim()) {
      const matches = matcher(this.search.value);
      found = found.filter((room) => matches(this.#text(room)));
      const named = new Set(found.filter((room) => matches(searchable(room.name))));
      found = [...named, ...found.filter((room) => !named.has(room))];
    }
    return this.isSorted ? found.sort(ORDERS[this.order.value]) : found;
  }

  clear() {
    this.search.value = "";
    this.#features.clear();
    this.#onlyFree = false;
    this.#build();
    this.#change();
    this.toggle.focus();
  }

  #text(room) {
    if (!this.#texts.has(room)) this.#texts.set(room, searchable(room.name, room.building, room.description, ...room.tags));
    return this.#texts.get(room);
  }

  #tests() {
    const { building, type, rent, unit } = this;
    return [
      building.value && ((room) => room.building === building.value),
      type.value && ((room) => room.type === type.value),
      // The dearest room of a type counts, because the draw may give any of them.
      rent.value && ((room) => room.price?.unit === unit.value && room.price.high <= rent.valueAsNumber),
      this.#onlyFree && ((room) => room.free >= this.size),
      ...[...this.#features].map((feature) => (room) => room.features.includes(feature)),
    ].filter(Boolean);
  }

  #change() {
    const count = this.#tests().length;
    this.toggle.textContent = count ? `Filter and sort (${count})` : "Filter and sort";
    this.changed();
  }

  #build() {
    const distinct = (values) => [...new Set(this.rooms.flatMap(values))].sort(byName);
    // These belong to no form, so they are neither sent nor checked with the ranking.
    const select = (any, values) =>
      element(
        "select",
        { form: "" },
        any && element("option", { value: "" }, any),
        values.map((value) => element("option", { value }, value || "Not stated")),
      );
    const field = (label, control) => element("label", {}, element("span", {}, label), control);
    const buildings = distinct((room) => room.building || []);
    const types = distinct((room) => room.type || []);
    const inUnit = (unit) => this.rooms.filter((room) => room.price?.unit === unit).length;
    const units = distinct((room) => room.price?.unit ?? []).sort((one, other) => inUnit(other) - inUnit(one));
    this.building = select("Any", buildings);
    this.type = select("Any", types);
    this.unit = select(null, units);
    this.rent = element("input", { form: "", type: "number", min: 0, step: "any", inputmode: "decimal", placeholder: "Any" });
    this.order = select("Building", Object.keys(ORDERS).filter((name) => units.length || !name.endsWith("rent")));
    const fields = [
      buildings.length > 1 && field("Building", this.building),
      types.length > 1 && field("Type", this.type),
      units.length && field(units.length === 1 && units[0] ? `Rent up to (${units[0]})` : "Rent up to", this.rent),
      units.length > 1 && field("Rent is in", this.unit),
      field("Sort by", this.order),
    ];
    const chips = [
      this.#chip(this.size > 1 ? `${this.size} or more beds free` : "Has a free bed", (isOn) => (this.#onlyFree = isOn)),
      ...distinct((room) => room.features).map((name) => this.#chip(name, (isOn) => this.#features[isOn ? "add" : "delete"](name))),
    ];
    this.panel.replaceChildren(
      element("div", { class: "filter-fields" }, fields),
      element("div", { class: "filter-chips", role: "group", "aria-label": "Must have" }, chips),
    );
  }

  #chip(text, set) {
    const action = ({ currentTarget: chip }) => {
      const isOn = chip.getAttribute("aria-pressed") !== "true";
      chip.setAttribute("aria-pressed", isOn);
      set(isOn);
      this.#change();
    };
    return button({ css: "filter-chip", action, "aria-pressed": false }, text);
  }
}
