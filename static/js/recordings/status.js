// Keeps each upload on the page up to date while it is analysed, and sends its forms without leaving
// the page, which would break off any other upload.

const POLL_MS = 1000;
const SLOWEST_POLL_MS = 10_000;
const followed = new WeakSet();

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const parse = (html) => new DOMParser().parseFromString(html, "text/html");

/** Sent to the document when an upload has moved on. */
export const CHANGED = "upload-changed";
export const announce = () => document.dispatchEvent(new Event(CHANGED));

/** A piece of the page as it is now, or null if it is gone or we are signed out. Throws when offline. */
export async function fetchPart(url, selector) {
  const response = await fetch(url);
  if (response.redirected || response.status === 404) return null;
  if (!response.ok) throw new Error(response.statusText);
  return parse(await response.text()).querySelector(selector);
}

export const fetchBatch = (url) => fetchPart(url, ".batch");

const rankOf = (element) => Math.min(...[element, ...element.querySelectorAll("[data-rank]")].map((each) => each.dataset.rank ?? Infinity));

function sortByRank(elements) {
  const sorted = [...elements].sort((one, other) => rankOf(one) - rankOf(other));
  const shown = [...elements];
  sorted.forEach((element, place) => {
    if (shown[place] === element) return;
    shown[place].before(element);
    shown.splice(place, 0, ...shown.splice(shown.indexOf(element), 1));
  });
}

/** Put what needs something first. Of the `arrived` results, only so many stay unfolded. */
export function arrange(arrived) {
  const list = document.getElementById("uploads");
  const focused = document.activeElement;
  for (const card of arrived) {
    if (list.querySelectorAll("details[open][data-rank='0']").length > list.dataset.openAtOnce) card.open = false;
  }
  const batches = [...list.querySelectorAll(".batch")];
  for (const batch of batches) sortByRank([...batch.children]);
  sortByRank(batches);
  if (document.activeElement !== focused) focused.focus({ preventScroll: true });
}

/** A card that has been read may be the whole copy of another on the page, or explain why that is short. */
export function refreshRelated(card) {
  if (card.dataset.rank === "1" || !card.dataset.resident) return;
  for (const other of document.querySelectorAll(".batch[data-url] .recording[data-rank='0']")) {
    const unread = !other.dataset.resident && other.querySelector(".outcome.failed");
    if (other !== card && (unread || other.dataset.resident === card.dataset.resident)) follow(other.closest(".batch"));
  }
}

// A recording that has not changed keeps its element, and with it the focus and whatever was typed.
function update(batch, fresh) {
  for (const shown of batch.querySelectorAll(".recording")) {
    if (!fresh.querySelector(`#${shown.id}`)) shown.remove();
  }
  const arrived = [];
  for (const card of fresh.querySelectorAll(".recording")) {
    const shown = batch.querySelector(`#${card.id}`);
    if (shown?.dataset.version === card.dataset.version) {
      showProgress(shown, card);
      continue;
    }
    const focused = shown?.contains(document.activeElement);
    if (focused) card.open = shown.open; // somebody is reading it
    else arrived.push(card);
    if (shown) shown.replaceWith(card);
    else batch.append(card);
    if (focused) card.focus();
    refreshRelated(card);
    announce();
  }
  arrange(arrived);
}

function showProgress(shown, card) {
  const value = card.querySelector("progress")?.getAttribute("value");
  if (value) shown.querySelector("progress")?.setAttribute("value", value);
}

// A recording's own page shows more than its card, so it is loaded again when the analysis ends.
function updateAlone(batch, fresh) {
  const shown = batch.querySelector(".recording");
  const card = fresh.querySelector(`#${shown.id}`);
  if (card?.querySelector("progress") && shown.querySelector("progress")) {
    showProgress(shown, card);
    for (const part of [".badge", ".outcome"]) shown.querySelector(part).replaceWith(card.querySelector(part));
  } else if (card && card.dataset.version !== shown.dataset.version) {
    location.replace(batch.dataset.alone);
  }
}

export async function follow(batch, wait = POLL_MS) {
  if (followed.has(batch)) return;
  followed.add(batch);
  for (let going = true; going && batch.isConnected; wait = Math.min(wait * 1.03 || POLL_MS, SLOWEST_POLL_MS)) {
    await pause(wait);
    try {
      const fresh = await fetchBatch(batch.dataset.url);
      if (!fresh) break;
      going = fresh.hasAttribute("data-in-progress");
      (batch.dataset.alone ? updateAlone : update)(batch, fresh);
    } catch {
      // The server is away. Its work is on record and goes on when it is back, and so do we.
    }
  }
  followed.delete(batch);
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  const batch = form.closest(".batch");
  if (!form.matches("[data-in-place]") || batch.dataset.alone) return;
  event.preventDefault();
  const card = form.closest(".recording");
  let response;
  try {
    response = await fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" });
    if (response.type === "opaqueredirect") {
      const fresh = await fetchBatch(batch.dataset.url);
      if (!fresh) return location.reload();
      update(batch, fresh);
      return follow(batch);
    }
  } catch {
    return; // offline: the form stays as it is, to be sent again
  }
  const corrected = parse(await response.text()).querySelector(`#${card.id} form`);
  if (!corrected) return form.submit();
  form.replaceWith(corrected);
  corrected.querySelector("[aria-invalid]")?.focus();
});

for (const batch of document.querySelectorAll(".batch[data-in-progress]")) follow(batch);
