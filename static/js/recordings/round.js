// Keeps the round up to date: soon after an upload on this page has changed, and now and then for the
// cards that come from other computers.

import { CHANGED, fetchPart } from "./status.js";

const SOON_MS = 400;
const IDLE_MS = 20_000;
const round = document.getElementById("round");
let timer;
let asked = 0;

function plan(wait) {
  clearTimeout(timer);
  timer = setTimeout(refresh, wait);
}

async function refresh() {
  const turn = ++asked;
  plan(IDLE_MS);
  const fresh = document.hidden ? null : await fetchPart(round.dataset.url, "#round").catch(() => null);
  if (!fresh || turn !== asked) return;
  const focused = round.contains(document.activeElement) && document.activeElement.id;
  for (const part of ["#round-count", "#round-list"]) {
    const [shown, said] = [round, fresh].map((each) => each.querySelector(part));
    if (shown.textContent !== said.textContent) shown.replaceChildren(...said.childNodes);
  }
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

if (round) {
  plan(IDLE_MS);
  for (const kind of [CHANGED, "visibilitychange"]) document.addEventListener(kind, () => plan(SOON_MS));
  // Leaving the page would break off the uploads, so a recording that is on it is shown there.
  round.addEventListener("click", (event) => {
    const card = document.getElementById(`recording-${event.target.closest("[data-recording]")?.dataset.recording}`);
    if (!card) return;
    event.preventDefault();
    card.open = true;
    card.focus();
  });
}
