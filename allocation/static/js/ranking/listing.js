// How a room's facts and pictures are drawn: on its card, and in the dialog that shows them all.

import { button, element, icon } from "./parts.js";

export function facts(room) {
  return [
    room.rent && element("span", { class: "listing-rent" }, room.rent),
    element("span", { class: room.free ? "listing-beds free" : "listing-beds" }, room.vacancy),
    room.tags.length && element("span", { class: "listing-tags" }, room.tags.flatMap((tag) => [element("span", { class: "badge" }, tag), " "])),
    room.description && element("span", { class: "help listing-text" }, room.description),
  ];
}

// The first photo, or failing that the first floor plan. It opens the dialog, as the Details button does for the keyboard.
export function cover(galleries, css, open) {
  const pictures = galleries.flatMap((gallery) => gallery.pictures);
  const first = pictures.find((picture) => picture.kind === "Photo") ?? pictures[0];
  if (!first) return null;
  // `loading` must be set before `src`, or some browsers fetch at once.
  const image = element("img", { class: css, loading: "lazy", alt: first.alt, draggable: false, src: first.thumbnail });
  image.addEventListener("click", open);
  return image;
}

// `add`, if given, is offered as a button. `closed` is called last, to put the focus back.
export function showDetails({ name, about, galleries, add, closed }) {
  const close = () => dialog.close();
  const addAndClose = () => {
    close();
    add();
  };
  const dialog = element(
    "dialog",
    { class: "listing-dialog", "aria-labelledby": "listing-title" },
    element(
      "div",
      { class: "listing-head" },
      element("h2", { id: "listing-title" }, name),
      button({ label: "Close", css: "button quiet", action: close }, icon("remove")),
    ),
    element(
      "div",
      { class: "listing-body" },
      element("div", { class: "listing-facts" }, about),
      document.querySelector(".listing-dates")?.cloneNode(true),
      add && button({ css: "button primary wide", action: addAndClose }, "Add as the next choice"),
      galleries.map((gallery) => section(gallery, gallery.name !== name)),
    ),
  );
  dialog.addEventListener("click", (event) => event.target === dialog && event.detail < 2 && close()); // On the backdrop.
  dialog.addEventListener("close", () => {
    dialog.remove();
    closed();
  });
  document.body.append(dialog);
  dialog.showModal();
}

function section({ name, pictures, link, site }, withHeading) {
  const figure = ({ kind, alt, full }, index) =>
    element(
      "figure",
      {},
      element("a", { href: full, target: "_blank" }, element("img", { loading: "lazy", alt, src: full })),
      element("figcaption", { class: "help" }, `${kind} · ${index + 1} of ${pictures.length}`),
    );
  return element(
    "section",
    {},
    withHeading && element("h3", {}, name),
    pictures.length && element("div", { class: "listing-strip" }, pictures.map(figure)),
    link && element("a", { class: "listing-link", href: link, target: "_blank", rel: "noopener noreferrer" }, `More at ${site} (new tab)`),
  );
}
