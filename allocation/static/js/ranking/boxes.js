// The number boxes work without this script. It adds the draft, and the warnings as one types.

import { tiedWithHome } from "./answer.js";
import { counted } from "./parts.js";
import { Saving } from "./saving.js";

const root = document.querySelector("[data-editor]");
const inputs = [...root.querySelectorAll('input[name^="rank-"], input[name^="building-"]')];
const rooms = new Map(inputs.filter(({ name }) => name.startsWith("rank-")).map((box) => [Number(box.name.slice(5)), box]));
const buildings = new Map(inputs.filter(({ name }) => name.startsWith("building-")).map((box) => [box.closest("details"), box]));

function ranking() {
  const groups = new Map();
  for (const [id, box] of rooms) {
    const text = (box.value.trim() || buildings.get(box.closest("details"))?.value.trim() || "").normalize("NFKC");
    const number = /^\d+$/.test(text) && Number(text);
    if (number && !groups.has(number)) groups.set(number, []);
    groups.get(number)?.push(id);
  }
  return [...groups].sort(([a], [b]) => a - b).map(([, ids]) => ids);
}

function warnOfTie() {
  const warning = root.querySelector("[data-tie-warning]");
  if (!warning) return;
  const { length } = tiedWithHome(ranking(), saving.home);
  warning.hidden = !length;
  const which = length > 1 ? `any of the ${counted(length, "room")}` : "the room";
  warning.querySelector("[data-tied-rooms]").textContent = `${which} with the same number as ${root.dataset.your} own`;
}

const saving = new Saving(root, {
  offers: (id) => rooms.has(id),
  read: () => ({ ranking: ranking(), boxes: Object.fromEntries(inputs.filter((box) => box.value).map((box) => [box.name, box.value])) }),
  write(answer) {
    const numbers = answer.boxes ?? Object.fromEntries(answer.ranking.flatMap((ids, index) => ids.map((id) => [`rank-${id}`, index + 1])));
    for (const box of inputs) {
      box.value = numbers[box.name] ?? "";
      if (box.value) box.closest("details")?.setAttribute("open", "");
    }
    warnOfTie();
  },
});
saving.start();
root.addEventListener("input", (event) => {
  if (!inputs.includes(event.target)) return;
  warnOfTie();
  saving.changed();
});
