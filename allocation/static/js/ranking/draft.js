// One person's unsaved answer in one round, kept in this browser. It holds no names, and signing out erases it.

import { ranksOthers } from "./answer.js";

const PREFIX = "roomdraw.draft.";
const LIFE = 14 * 24 * 3600 * 1000;

// A browser may refuse storage, or be out of it. The editor then works without a draft.
function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

const read = (key) => attempt(() => JSON.parse(localStorage.getItem(key)));

export class Draft {
  // With no `owner`, as when the office enters an answer, nothing is kept.
  constructor(owner) {
    this.key = owner && PREFIX + owner;
    for (const key of attempt(() => Object.keys(localStorage)) ?? []) {
      if (key.startsWith(PREFIX) && !(read(key)?.at > Date.now() - LIFE)) localStorage.removeItem(key);
    }
  }

  // An answer, with the `receipt` of the saved one that it started from.
  load() {
    const draft = this.key && read(this.key);
    return Array.isArray(draft?.ranking) && draft.ranking.every(Array.isArray) ? draft : null;
  }

  // Returns whether it is kept.
  keep(answer, receipt) {
    const text = JSON.stringify({ ...answer, receipt, at: Date.now() });
    return Boolean(this.key) && attempt(() => localStorage.setItem(this.key, text)) !== null;
  }

  // For an answer that is the saved one. Only a ranking that staying or leaving has set aside is still worth keeping.
  settle(answer, receipt, home) {
    if (answer.intent !== "move" && ranksOthers(answer, home)) this.keep(answer, receipt);
    else this.discard();
  }

  discard() {
    if (this.key) attempt(() => localStorage.removeItem(this.key));
  }
}
