// On the round's page: drop a draft that has been saved, and point to one that has not.

import { isSameAnswer, savedAnswer } from "./answer.js";
import { Draft } from "./draft.js";

const note = document.querySelector("[data-draft-note]");
const draft = new Draft(note.dataset.draft);
const saved = savedAnswer();
const left = draft.load();
if (isSameAnswer(left, saved, saved.home)) draft.settle(left, note.dataset.receipt, saved.home);
else note.hidden = !left;
