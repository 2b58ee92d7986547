// The upload form: files start on their way as soon as they are chosen or dropped, as one card.

import { announce, arrange, fetchBatch, follow, pause, refreshRelated } from "./status.js";
import { Transfer } from "./transfer.js";

// More would only share the line, and crowd out the questions about how the others stand.
const SENT_AT_ONCE = 2;
const form = document.getElementById("upload");
const byId = (id) => document.getElementById(id);
const sending = new Set();
let running = 0;

function say(sentence, values = {}) {
  return form.dataset[sentence].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function size(bytes) {
  const [unit, scale] = bytes >= 1e9 ? ["gigabyte", 1e9] : bytes >= 1e6 ? ["megabyte", 1e6] : ["kilobyte", 1e3];
  const style = { style: "unit", unit, maximumFractionDigits: unit === "gigabyte" ? 2 : bytes < 1e7 ? 1 : 0 };
  return (bytes && Math.max(bytes / scale, 0.1)).toLocaleString(document.documentElement.lang, style);
}

function showProblem(sentence) {
  byId("problem").textContent = sentence;
  byId("problem").hidden = !sentence;
}

// What cannot be opened goes as an empty file, so that it is reported and the card is not erased.
// The server passes over a card's system folders, which often may not be opened.
async function filesUnder(entry) {
  const ask = (start) => new Promise((resolve) => start(resolve, () => resolve(null)));
  const name = entry.fullPath.replace(/^\/+/, "");
  const unreadable = new File([], entry.name);
  if (entry.isFile) return [{ file: (await ask(entry.file.bind(entry))) ?? unreadable, name }];
  const reader = entry.createReader();
  const found = [];
  let some;
  while ((some = await ask(reader.readEntries.bind(reader)))?.length) {
    for (const child of some) found.push(...(await filesUnder(child)));
  }
  return some ? found : [...found, { file: unreadable, name: `${name}/unreadable-folder.dat` }];
}

async function dropped({ items }) {
  // The browser empties the list as soon as this function first waits.
  const things = [...items].filter((item) => item.kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const found = [];
  for (const [entry, file] of things) found.push(...(entry?.isDirectory ? await filesUnder(entry) : [{ file, name: file.name }]));
  upload(found);
}

function newCard(chosen) {
  const card = byId("transfer").content.firstElementChild.cloneNode(true);
  const resident = form.elements.patient;
  card.querySelector("h3").textContent = resident.value ? resident.selectedOptions[0].text : say("unknown");
  const [{ name }, ...others] = chosen;
  const count = others.length.toLocaleString(document.documentElement.lang);
  card.querySelector("[data-part=name]").textContent = others.length ? say(others.length > 1 ? "more" : "oneMore", { name, count }) : name;
  byId("uploads-title").after(card);
  arrange([]);
  card.scrollIntoView({ block: "nearest" });
  return card;
}

function watchers(card) {
  const notice = card.querySelector(".notice");
  return {
    onProgress(done, total, resumed) {
      card.querySelector("progress").value = done / (total || 1);
      const amounts = { done: size(done), total: size(total) };
      card.querySelector("[data-part=status]").textContent = say(resumed ? "resumed" : "sending", amounts);
    },
    onTrouble(sentence) {
      notice.hidden = sentence === null;
      notice.textContent = sentence === null ? "" : `${sentence || say("offline")} ${say("retrying")}`;
    },
  };
}

/** Replace our card with the server's, which takes in whatever it now counts as the same upload. */
async function handOver(card, url) {
  let batch;
  while ((batch = await fetchBatch(url).catch(() => undefined)) === undefined) await pause(2000);
  if (!batch) return card.remove();
  for (const { id } of batch.querySelectorAll(".recording")) byId(id)?.closest(".batch").remove();
  card.replaceWith(batch);
  const results = [...batch.children];
  arrange(results);
  results.forEach(refreshRelated);
  announce();
  if (batch.hasAttribute("data-in-progress")) follow(batch);
}

// The next card is somebody else's: nothing said about this one may carry over, nor a link's choice.
function clearForm() {
  for (const name of ["patient", "placement", "start"]) form.elements[name].value = "";
}

async function sendInTurn(transfer, card) {
  while (sending.size >= SENT_AT_ONCE && !transfer.stopped) {
    card.querySelector("[data-part=status]").textContent = say("queued");
    await Promise.race([...sending, pause(500)]);
  }
  const sent = transfer.send();
  const over = sent.catch(() => {}).then(() => sending.delete(over));
  sending.add(over);
  await sent;
}

async function upload(chosen) {
  showProblem(chosen.length ? "" : say("nothing"));
  if (!chosen.length) return;
  chosen.sort((one, other) => other.file.size - one.file.size);
  const card = newCard(chosen);
  const fields = new FormData(form);
  fields.delete("files");
  clearForm();
  const transfer = new Transfer(chosen, fields, watchers(card));
  card.querySelector("button").addEventListener("click", () => transfer.stop());
  running += 1;
  try {
    await transfer.begin(form.dataset.begin);
    for (const id of transfer.resumes) byId(`recording-${id}`)?.closest(".batch").remove();
    await sendInTurn(transfer, card);
  } catch (error) {
    const why = error.message || say(error.reason ?? "refused");
    if (!transfer.stopped) showProblem(say("problem", { name: chosen[0].name, why }));
  }
  running -= 1;
  if (transfer.url) await handOver(card, transfer.url);
  else card.remove();
}

if (form) {
  for (const element of form.querySelectorAll(".scripted")) element.hidden = false;
  byId("files").classList.add("visually-hidden");
  byId("send").hidden = true;
  for (const input of [byId("files"), byId("folder")]) {
    input.addEventListener("change", () => {
      const chosen = [...input.files].map((file) => ({ file, name: file.webkitRelativePath || file.name }));
      input.value = "";
      upload(chosen);
    });
  }

  // A resident's own link in the round goes straight to the choice of files.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("#round [data-patient]");
    if (!link) return;
    event.preventDefault();
    const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    picker.addEventListener("change", () => {
      form.elements.patient.value = link.dataset.patient;
      form.elements.placement.value = link.dataset.placement ?? form.elements.placement.value;
      upload([...picker.files].map((file) => ({ file, name: file.name })));
    });
    picker.click();
  });

  // The whole page takes a drop: a near miss would make the browser leave it to show the file.
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").classList.toggle("over", kind === "dragover");
      if (kind === "drop") dropped(event.dataTransfer);
    });
  }

  form.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("beforeunload", (event) => {
    if (running) event.preventDefault();
  });
}
