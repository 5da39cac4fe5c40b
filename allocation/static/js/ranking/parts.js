// What both panes are built from. Text always goes in as text, never as markup.

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  up: "M10 16V4M5 9l5-5 5 5",
  down: "M10 4v12M5 11l5 5 5-5",
  remove: "M5 5l10 10M15 5L5 15",
  open: "M8 5l5 5-5 5",
  grip: "M7 4h0M13 4h0M7 10h0M13 10h0M7 16h0M13 16h0",
};

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== null) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter(Boolean));
  return made;
}

export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 20 20");
  svg.setAttribute("class", `icon icon-${name}`);
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", ICONS[name]);
  return svg;
}

// `key` lets the focus find the same button after a redraw. One that has nothing to do stays focusable for that reason.
export function button({ key, label, css, action, ...attributes }, ...content) {
  const disabled = action === null ? "true" : null;
  const made = element(
    "button",
    { type: "button", class: css, "data-key": key, "aria-label": label, "aria-disabled": disabled, ...attributes },
    ...content,
  );
  if (action) made.addEventListener("click", action);
  return made;
}

export function focusKey(within, keys, options) {
  for (const key of keys) {
    const found = within.querySelector(`[data-key="${key}"]`);
    if (found) {
      found.focus(options);
      return true;
    }
  }
  return false;
}

export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

// As counted_houses does on the server.
export function countedHouses(houses) {
  return counted(houses.length, houses.some((house) => house.isType) ? "room type" : "room");
}

export function choiceName(index) {
  const suffix = { one: "st", two: "nd", few: "rd", other: "th" }[ORDINALS.select(index + 1)];
  return `${index + 1}${suffix} choice`;
}

const ORDINALS = new Intl.PluralRules("en", { type: "ordinal" });
