// The ranking being edited: groups of house ids, best first, none empty. A tenant's home is always in it.

export class Ranking {
  #past = [];

  // `order` maps each house id to its place in the catalogue, which is also its place inside a group.
  constructor(groups, home, order) {
    this.home = home;
    this.order = order;
    this.reset(groups);
  }

  reset(groups) {
    const { home } = this;
    this.#set(home === null || groups.flat().includes(home) ? groups : [...groups, [home]]);
    this.#past = [];
  }

  // The groups without a home that is last and alone, where it goes without saying.
  get stated() {
    const last = this.groups.at(-1);
    return last?.length === 1 && last[0] === this.home ? this.groups.slice(0, -1) : this.groups;
  }

  indexOf(id) {
    return this.indices.get(id) ?? -1;
  }

  // Where a new choice goes: at the end, or for a tenant just above their home.
  get end() {
    return this.home === null ? this.groups.length : this.indexOf(this.home);
  }

  isBelowHome(index) {
    return this.home !== null && index > this.indexOf(this.home);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  // Put the houses into group `index`, or, unless `tie`, into a new group before it. Indices are those before the move.
  place(ids, index, tie = false) {
    const groups = this.#without(ids);
    if (tie) groups[index].push(...ids);
    else groups.splice(index, 0, ids);
    this.#change(groups);
  }

  remove(ids) {
    this.#change(this.#without(ids.filter((id) => id !== this.home)));
  }

  // Half a step: a house leaves its tie, or if it is alone joins the next group. So the arrows reach every ranking.
  nudge(id, step) {
    const index = this.indexOf(id);
    if (this.groups[index].length > 1) this.place([id], step < 0 ? index : index + 1);
    else if (this.groups[index + step]) this.place([id], index + step, true);
  }

  swap(index, step) {
    if (this.groups[index + step]) this.place(this.groups[index], step < 0 ? index - 1 : index + 2);
  }

  undo() {
    if (this.canUndo) this.#set(this.#past.pop());
  }

  #without(ids) {
    const leaving = new Set(ids);
    return this.groups.map((group) => group.filter((id) => !leaving.has(id)));
  }

  #change(groups) {
    const before = this.groups;
    this.#set(groups);
    if (JSON.stringify(before) !== JSON.stringify(this.groups)) this.#past.push(before);
  }

  #set(groups) {
    const inOrder = (a, b) => this.order.get(a) - this.order.get(b);
    this.groups = groups.filter((group) => group.length).map((group) => [...group].sort(inOrder));
    this.indices = new Map(this.groups.flatMap((group, index) => group.map((id) => [id, index])));
  }
}
