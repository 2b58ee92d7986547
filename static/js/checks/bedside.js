// The stopwatch, and sending a check through the outbox.

import { showChosenKind } from "./kinds.js";
import { send } from "./outbox.js";

const DOUBLE_TAP_MS = 600;
const AFTER_SAVING_MS = 2_000;
const page = document.getElementById("bedside");
const timed = document.getElementById("timed");
const stopwatch = timed.querySelector(".stopwatch");
const [dial, button] = stopwatch.children;

// Times are by the server's clock, since a phone's may be wrong.
const sinceResponseMs = performance.now() - performance.getEntriesByType("navigation")[0].responseStart;
const skewMs = Number(page.dataset.now) + sinceResponseMs - Date.now();
const now = () => new Date(Date.now() + skewMs).toISOString();

let startedAt = null;
let tappedAt = 0;
let ticking;
const language = document.documentElement.lang;
const tenths = new Intl.NumberFormat(language, {
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
  useGrouping: false,
  numberingSystem: "latn",
});
const elapsed = () => tenths.format((Date.now() - startedAt) / 1000);

function start() {
  startedAt = Date.now();
  timed.elements.at.value = now();
  timed.elements.duration_s.value = "";
  button.textContent = button.dataset.stop;
  ticking = setInterval(() => (dial.textContent = elapsed()), 100);
}

function stop() {
  clearInterval(ticking);
  dial.textContent = timed.elements.duration_s.value = elapsed();
  startedAt = null;
  button.textContent = button.dataset.again;
}

stopwatch.hidden = false;
button.addEventListener("click", () => {
  if (Date.now() - tappedAt < DOUBLE_TAP_MS) return;
  tappedAt = Date.now();
  if (startedAt === null) start();
  else stop();
});

// `crypto.randomUUID` is closed to pages served over plain HTTP.
function newId() {
  return [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

function showErrors(form, errors) {
  for (const list of form.querySelectorAll(".errorlist")) list.remove();
  for (const field of form.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
  for (const [name, messages] of Object.entries(errors)) {
    const list = Object.assign(document.createElement("p"), { className: "errorlist", textContent: messages.join(" ") });
    list.setAttribute("role", "alert");
    const field = form.querySelector(`.field:not([hidden]) [name=${name}]`);
    (field?.closest(".field") ?? form).append(list);
    field?.setAttribute("aria-invalid", "true");
    field?.focus();
  }
}

function summary(form, submitter) {
  const what = form === timed ? form.querySelector("[name=kind]:checked").parentElement : submitter;
  const amounts = [...form.querySelectorAll(".field:not([hidden]) [inputmode]")].filter((field) => field.value);
  const parts = amounts.map((field) =>
    page.dataset.amount.replace("{label}", field.labels[0].textContent).replace("{value}", () => field.value),
  );
  const when = new Date().toLocaleString(language, { dateStyle: "medium", timeStyle: "medium", hourCycle: "h23" });
  return [when, what.textContent.trim(), ...parts].join(" · ");
}

function clearForNext(form) {
  if (form === timed) {
    form.reset();
    form.elements.at.value = "";
    dial.textContent = tenths.format(0);
    button.textContent = button.dataset.start;
    showChosenKind();
  }
  form.querySelector("[name=id]").value = newId();
}

for (const form of page.querySelectorAll("form")) {
  let busy = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    if (form === timed && startedAt !== null) stop();
    const { csrfmiddlewaretoken, ...fields } = Object.fromEntries(new FormData(form));
    if (form !== timed) Object.assign(fields, { posture: event.submitter.value, at: now() });
    const answer = await send({ url: location.href, fields, summary: summary(form, event.submitter), list: page.dataset.list });
    showErrors(form, answer?.errors ?? {});
    if (answer?.errors) {
      busy = false;
    } else if (answer && (form === timed || !(timed.elements.at.value || timed.elements.duration_s.value))) {
      location.assign(answer.next);
    } else {
      page.querySelector("[data-saved]").hidden = !answer;
      clearForNext(form);
      setTimeout(() => (busy = false), AFTER_SAVING_MS);
    }
  });
}
