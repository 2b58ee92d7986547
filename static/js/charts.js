// Draws every element that has a data-chart, from the JSON that its data-source names, or else #chart-data.
import { timeline } from "./charts/day.js";
import { overTime } from "./charts/over-time.js";

const elements = [...document.querySelectorAll("[data-chart]")];
const bySource = {};

function figuresFor(element) {
  const source = element.closest("[data-source]")?.dataset.source ?? "chart-data";
  if (!bySource[source]) {
    const data = JSON.parse(document.getElementById(source).textContent);
    bySource[source] = data.lanes ? { timeline: (each) => timeline(data, each) } : overTime(data);
  }
  return bySource[source];
}

const config = { displayModeBar: false, showTips: false, doubleClick: "reset" };

// Plotly leaves out a hover label that is taller than its chart, and these charts are low.
const tip = document.body.appendChild(Object.assign(document.createElement("div"), { className: "chart-tip", hidden: true }));
document.addEventListener("keydown", ({ key }) => (tip.hidden ||= key === "Escape"));

function showTip(lines, { pageX, pageY }) {
  tip.textContent = lines.filter(Boolean).join("\n");
  tip.hidden = false;
  const fitsRight = pageX + 16 + tip.offsetWidth < document.documentElement.clientWidth;
  tip.style.left = `${fitsRight ? pageX + 14 : Math.max(pageX - 14 - tip.offsetWidth, 0)}px`;
  tip.style.top = `${pageY - tip.offsetHeight - 10}px`;
}

/** A figure has `traces` and a `layout`; `tell` gives a point's lines of text, `open` its address, and `choose` takes a click. */
function draw(element) {
  const { traces, layout, tell, open, choose, zoomed } = figuresFor(element)[element.dataset.chart](element);
  const first = !element.data;
  element.dataset.width = element.clientWidth;
  const silent = traces.map((trace) => ({ hoverinfo: "none", ...trace }));
  Plotly.react(element, silent, { ...layout, width: element.clientWidth, height: element.clientHeight }, config);
  if (first) {
    element.on("plotly_hover", ({ points, event }) => showTip(tell(points[0]), event));
    element.on("plotly_unhover", () => (tip.hidden = true));
    if (open) element.on("plotly_click", ({ points }) => location.assign(open(points[0])));
    if (choose) element.on("plotly_click", ({ points }) => choose(points[0]));
    if (zoomed) element.on("plotly_relayout", zoomed);
  }
  // Printing does not wait for a redraw, so the picture must be able to scale.
  for (const svg of element.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${element.clientWidth} ${element.clientHeight}`);
  }
}

// A folded chart is drawn when it is unfolded.
const unfolded = () => elements.filter((element) => !element.closest("details:not([open])"));

function drawChanged() {
  unfolded().filter((element) => Number(element.dataset.width) !== element.clientWidth).forEach(draw);
}

// Choosing other weeks loads the page again, and should leave open what was open.
const folds = [...document.querySelectorAll("#charts details[id]")];
const wasOpen = sessionStorage.getItem("open-charts")?.split(" ") ?? [];
sessionStorage.removeItem("open-charts");
for (const fold of folds) fold.open ||= wasOpen.includes(fold.id);
document.querySelector("#charts .chips")?.addEventListener("click", () => {
  sessionStorage.setItem("open-charts", folds.filter((fold) => fold.open).map((fold) => fold.id).join(" "));
});

// One at a time, so that the first charts show while the rest are drawn.
for (const element of unfolded()) {
  draw(element);
  await new Promise((resolve) => setTimeout(resolve));
}
new ResizeObserver(() => requestAnimationFrame(drawChanged)).observe(document.querySelector("main"));
document.addEventListener("toggle", drawChanged, true);
matchMedia("print").addEventListener("change", drawChanged);
document.querySelector("[data-print]")?.removeAttribute("disabled");
document.documentElement.dataset.charts = "drawn";
