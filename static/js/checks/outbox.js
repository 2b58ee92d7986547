// Keeps each check in the browser's storage until the server has it. An entry holds no name, and is
// sent only while its author is signed in. Its id lets the server save it once, however often it is sent.

const box = document.getElementById("outbox");
const PREFIX = `check ${box.dataset.user} `;
const RETRY_MS = 5_000;
const TIMEOUT_MS = 10_000;
// Holds the entries too, for a browser whose storage is full or switched off.
const unstored = new Map();
const sending = new Set();

function kept() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return [...keys.map((key) => JSON.parse(localStorage[key])), ...unstored.values()];
  } catch {
    return [...unstored.values()];
  }
}

function keep(entry) {
  try {
    localStorage.setItem(PREFIX + entry.fields.id, JSON.stringify(entry));
  } catch {
    unstored.set(entry.fields.id, entry);
  }
}

function forget(entry) {
  if (!unstored.delete(entry.fields.id)) localStorage.removeItem(PREFIX + entry.fields.id);
}

// The server's answer: `next` once it is saved, or `errors`. Null if the entry has to wait.
async function post(entry) {
  sending.add(entry.fields.id);
  try {
    const response = await fetch(entry.url, {
      method: "POST",
      body: new URLSearchParams(entry.fields),
      headers: { Accept: "application/json", "X-CSRFToken": box.dataset.csrf },
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.status === 404) return { errors: { url: [box.querySelector("template").content.firstChild.dataset.gone] } };
    // A page of any other kind, such as the one for signing in, fails to parse.
    const answer = await response.json();
    return answer.next || answer.errors ? answer : null;
  } catch {
    return null;
  } finally {
    sending.delete(entry.fields.id);
  }
}

function show() {
  const waiting = kept().filter((entry) => !entry.refused && !sending.has(entry.fields.id));
  box.querySelector("[data-waiting]").hidden = !waiting.length;
  box.querySelector("[data-count]").textContent = waiting.length;
  if (waiting.length) box.querySelector("[data-sent]").hidden = true;
  for (const notice of box.querySelectorAll(".error")) notice.remove();
  for (const entry of kept().filter((each) => each.refused)) {
    const notice = box.querySelector("template").content.firstChild.cloneNode(true);
    notice.querySelector("[data-why]").textContent = `${entry.summary}. ${entry.refused}`;
    notice.querySelector("[data-link]").href = entry.list;
    notice.querySelector("button").addEventListener("click", () => {
      forget(entry);
      show();
    });
    box.append(notice);
  }
}

// `entry` has the `url` and `fields` to post, and for a refusal a `summary` and the address of the `list`.
export async function send(entry) {
  keep(entry);
  const answer = await post(entry);
  if (answer) forget(entry);
  show();
  if (!answer) box.scrollIntoView({ block: "center" });
  return answer;
}

async function sendKept() {
  for (const entry of kept()) {
    if (entry.refused || sending.has(entry.fields.id)) continue;
    const answer = await post(entry);
    if (answer?.errors) keep({ ...entry, refused: Object.values(answer.errors).flat().join(" ") });
    else if (answer) forget(entry);
    if (answer?.next) box.querySelector("[data-sent]").hidden = false;
    show();
  }
}

addEventListener("online", sendKept);
addEventListener("beforeunload", (event) => {
  if (unstored.size) event.preventDefault();
});
setInterval(sendKept, RETRY_MS);
show();
sendKept();
