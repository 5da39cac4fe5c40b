// An answer as the scripts pass it about: `{ intent, ranking, anythingElse }`, with groups of house ids, best first.

export function savedAnswer() {
  return JSON.parse(document.getElementById("saved-answer").textContent);
}

// Whether the draw would take the two alike.
export function isSameAnswer(one, other, home) {
  return Boolean(one && other) && meaning(one, home) === meaning(other, home);
}

export function ranksOthers({ ranking }, home) {
  return ranking.flat().some((id) => id !== home);
}

export function tiedWithHome(ranking, home) {
  return ranking.find((group) => group.includes(home))?.filter((id) => id !== home) ?? [];
}

export function meansStaying([first = []], home) {
  return home !== null && first.every((id) => id === home);
}

function meaning({ intent, ranking, anythingElse }, home) {
  if (intent === "leave") return intent;
  const groups = intent === "stay" ? [] : ranking.map((group) => [...group].sort((a, b) => a - b));
  if (home !== null && !groups.flat().includes(home)) groups.push([home]);
  return JSON.stringify([groups, home === null && anythingElse]);
}
