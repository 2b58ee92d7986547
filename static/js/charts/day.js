// One day from midnight to midnight: a lane for each state, with doubts, corrections, transitions and falls above.
import { MARKS, baseLayout, clockFormat, colour, duration, fill, plain } from "./look.js";

export function timeline(data, element) {
  const { words } = data;
  const format = clockFormat(data.zone);
  const clock = (seconds) => format((data.start_s + seconds) * 1000);
  const lanes = { ...data.lanes, doubt: data.doubts, corrected: data.corrected };
  const shown = Object.entries(lanes).filter(([state, spans]) => spans.length || ["lie", "sit", "stand", "walk"].includes(state));
  const traces = shown.map(([state, spans], lane) => ({
    type: "bar", orientation: "h", width: 0.72,
    y: spans.map(() => lane),
    base: spans.map(([start]) => start),
    x: spans.map(([start, end]) => end - start),
    customdata: spans.map(([start, end, why]) => [fill(words.amount, { name: words[state], amount: duration(end - start, words) }), `${clock(start)}–${clock(end)}`, why]),
    // The outline keeps a walk of a few seconds visible.
    marker: { color: colour(`state-${state}`), line: { width: 0.8, color: colour(state === "missing" ? "state-not-worn" : `state-${state}`) } },
  }));
  const marks = (events, marker) => ({
    x: events.map((event) => event.at_s), y: events.map(() => shown.length), mode: "markers", marker,
    customdata: events.map((event) => [event.title, clock(event.at_s)]),
  });
  traces.push(marks(data.transitions, { symbol: "line-ns-open", size: 10, color: colour("state-transition"), line: { width: 1.5 } }));
  traces.push(...data.falls.map((fall) => marks([fall], { ...MARKS[fall.kind], size: 17 })));

  const base = baseLayout(element);
  const narrow = element.clientWidth < 600;
  const step_s = narrow ? 8 * 3600 : 2 * 3600;
  const tickvals = Array.from({ length: Math.ceil(data.length_s / step_s) }, (_, n) => n * step_s);
  // On a phone, a long name takes two lines and leaves the width to the day.
  const name = (text) => (narrow && text.length > 12 ? plain(text).replace(/ (?=\S+$)/, "<br>") : plain(text));
  const ticktext = [...shown.map(([state]) => words[state]), words.transition].map(name);
  element.style.height = ticktext.some((text) => text.includes("<br>")) ? `${ticktext.length * 2.8 + 2.5}em` : "";
  const layout = {
    ...base,
    margin: { l: 0, r: 8, t: 4, b: 32 },
    barmode: "overlay",
    hovermode: "closest",
    dragmode: matchMedia("(pointer: fine)").matches && "zoom",
    xaxis: { range: [0, data.length_s], tickvals, ticktext: tickvals.map(clock), tickangle: 0, showgrid: true, gridcolor: colour("chart-grid"), zeroline: false },
    yaxis: {
      range: [-0.6, shown.length + 0.6], fixedrange: true, automargin: true, showgrid: false, zeroline: false, ticklabelstandoff: 8,
      tickvals: [...shown.keys(), shown.length], ticktext,
    },
    shapes: [
      ...data.doubts.map(([x0, x1]) => ({
        type: "rect", x0, x1, y0: -0.6, y1: shown.findIndex(([state]) => state === "doubt"), layer: "below",
        fillcolor: colour("amber-wash"), line: { width: 0 },
      })),
      ...data.falls.map((fall) => ({
        type: "line", x0: fall.at_s, x1: fall.at_s, y0: -0.6, y1: shown.length, line: { width: 1.5, dash: "dot", color: colour("red") },
      })),
    ],
  };

  /** After a zoom, the clock needs finer ticks. */
  function zoomed() {
    const [from, to] = element.layout.xaxis.range;
    const step = [60, 300, 600, 1800, 3600, 7200, 21600].find((each) => (to - from) / each <= element.clientWidth / 90) ?? step_s;
    const values = Array.from({ length: Math.ceil((to - from) / step) }, (_, n) => (Math.ceil(from / step) + n) * step);
    if (String(values) !== String(element.layout.xaxis.tickvals)) {
      Plotly.relayout(element, { "xaxis.tickvals": values, "xaxis.ticktext": values.map(clock) });
    }
  }

  /** Puts the rest under a bar into the form that corrects it. */
  function choose({ data: trace, pointIndex }) {
    const fold = document.getElementById("correct");
    if (!fold || trace.type !== "bar") return;
    const middle_s = trace.base[pointIndex] + trace.x[pointIndex] / 2;
    const rest = data.rests.find(([start, end]) => start <= middle_s && middle_s < end);
    if (!rest) return;
    fold.querySelector("[name=rest]").value = rest[2];
    fold.open = true;
  }
  return { traces, layout, zoomed, choose, tell: (point) => point.customdata };
}
