// The charts of many days. They share one axis, which counts days from the first.
import { MARKS, baseLayout, clockFormat, colour, duration, fill, language, plain } from "./look.js";

const DAY_MS = 86_400_000;
const dateFormat = (options) => new Intl.DateTimeFormat(language, { timeZone: "UTC", ...options }).format;
const longDate = dateFormat({ weekday: "short", day: "numeric", month: "long", year: "numeric" });
const dayAndMonth = dateFormat({ day: "numeric", month: "short" });
const monthAndYear = dateFormat({ month: "short", year: "numeric" });
const timeOfDay = clockFormat("UTC");

/** Round values for an axis that reaches `top`, with their labels. */
function ticks(top, unit, words, bottom = 0) {
  const steps =
    unit === "duration"
      ? [1, 2, 5, 10, 20, 30, 60, 120, 180, 240, 360, 720].map((minutes) => minutes * 60)
      : [0.05, 0.1, 0.2, 0.5, 1, 2, 5].concat([1, 2, 3, 4].flatMap((power) => [1, 2, 5].map((n) => n * 10 ** power)));
  const step = steps.find((each) => (top - bottom) / each < 3.6 && (unit !== "count" || each >= 1)) ?? top / 2;
  const tickvals = Array.from({ length: Math.floor(top / step) + 1 }, (_, n) => n * step).filter((value) => value >= bottom);
  const label = (value) => {
    if (unit !== "duration" || !value) return value.toLocaleString(language);
    return step >= 3600 ? fill(words.hours, { h: value / 3600 }) : fill(words.minutes, { m: value / 60 });
  };
  return { range: [bottom || -0.05 * top, top], tickvals, ticktext: tickvals.map(label) };
}

export function overTime(data) {
  const { words } = data;
  const days = data.valid.map((_, at) => at);
  const dateAt = (at) => new Date(Date.parse(data.first) + at * DAY_MS);
  const position = (date) => Math.round((Date.parse(date) - Date.parse(data.first)) / DAY_MS);
  const dayUrl = (at) => data.dayUrl.replace(data.first, dateAt(Math.round(at)).toISOString().slice(0, 10));
  const open = (point) => point.customdata ?? dayUrl(point.x);
  const remark = (at) => !data.valid[at] && (data.excluded[at] ? words.excluded : words.invalid);

  const stretch = (first, last, fillcolor, extra) => ({
    type: "rect", layer: "below", line: { width: 0 }, fillcolor,
    x0: first - 0.5, x1: last + 0.5, yref: "paper", y0: 0, y1: 1, ...extra,
  });
  const leftOut = days
    .filter((at) => !data.valid[at] && (at === 0 || data.valid[at - 1]))
    .map((at) => {
      const next = data.valid.indexOf(true, at);
      return stretch(at, (next < 0 ? days.length : next) - 1, colour("chart-left-out"));
    });
  const flagged = (shows) =>
    data.flags
      .filter(shows)
      .map((flag) => stretch(position(flag.first), position(flag.last), colour(flag.current ? "chart-flag" : "chart-past-flag")));
  const rules = data.marks.map((mark) => ({
    type: "line", layer: "below", x0: position(mark.date), x1: position(mark.date), yref: "paper", y0: 0, y1: 1,
    line: { width: 1, dash: "dot", color: MARKS[mark.kind].color }, opacity: 0.55,
  }));

  function timeAxis(element, first = 0) {
    const count = days.length - first;
    const room = Math.max((element.clientWidth - 70) / 95, 2);
    const step = [1, 2, 7, 14, 28, 42, 61, 91, 183, 365].find((each) => count / each <= room) ?? 365;
    const monday = days.find((at) => at >= first && dateAt(at).getUTCDay() === 1);
    const onTick = (at) => {
      if (step > 42) return dateAt(at).getUTCDate() === 1 && dateAt(at).getUTCMonth() % Math.round(step / 30.5) === 0;
      return (at - monday) % step === 0;
    };
    const clear = (28 * count) / element.clientWidth;
    const tickvals = days.filter((at) => at >= first && at < days.length - clear - 0.5 && onTick(at));
    return {
      range: [first - 0.5, days.length - 0.5], fixedrange: true, showspikes: false, showgrid: false, zeroline: false, tickangle: 0,
      tickvals, ticktext: tickvals.map((at) => (step > 42 ? monthAndYear : dayAndMonth)(dateAt(at))),
      ticks: "outside", ticklen: 4, tickcolor: colour("line-strong"),
    };
  }

  function figure(element, traces, { yaxis, shapes, tell, ...extra }) {
    const base = baseLayout(element);
    const layout = {
      ...base,
      margin: { l: Math.round(base.font.size * 4), r: 6, t: 6, b: Math.round(base.font.size * 1.8) },
      hovermode: "x",
      xaxis: timeAxis(element),
      yaxis: { fixedrange: true, gridcolor: colour("chart-grid"), zeroline: false, ticklabelstandoff: 6, ...yaxis },
      shapes,
      ...extra,
    };
    return { traces, layout, open, tell: (point) => [longDate(dateAt(point.x)), ...tell(point)] };
  }

  const line = (y, width) => ({ x: days, y, mode: "lines", line: { color: colour("accent"), width }, hoverinfo: "skip" });

  function measure(element) {
    const name = element.dataset.measure;
    const { values, counted, marked, weekly, usual, unit, pattern, decimals, nightly } = data.measures[name];
    // Rounded as the heading beside the chart is.
    const digits = (value) => decimals + (unit === "count" && value < 10 && value % 1 === 0.5);
    const number = (value) =>
      value.toLocaleString(language, { minimumFractionDigits: decimals, maximumFractionDigits: digits(value), roundingMode: "halfEven" });
    const say = (value) => (unit === "duration" ? duration(value, words) : pattern.replace("%s", number(value)));
    const size = Math.min(Math.max((0.6 * element.clientWidth) / days.length, 3), 10);
    const dots = {
      x: days, y: values, mode: "markers", cliponaxis: false,
      marker: {
        size,
        color: days.map((at) => colour(counted[at] ? "chart-day" : "muted")),
        symbol: days.map((at) => (counted[at] && !marked[at] ? "circle" : "circle-open")),
      },
    };
    const why = (at) => (!nightly || data.excluded[at]) && remark(at);
    const tell = ({ x, y }) => [
      nightly ? fill(words.nightAfter, { amount: say(y) }) : say(y),
      ...(marked[x] ?? []),
      why(x) || (weekly[x] != null && fill(words.week, { amount: say(weekly[x]) })),
    ];
    const levels = (data.levels ?? []).map(({ first, last, value }) => ({
      type: "line", x0: position(first) - 0.5, x1: position(last) + 0.5, y0: value, y1: value,
      line: { width: 3, dash: "dash", color: colour("ink") },
    }));
    const bands = usual.map((era) =>
      stretch(position(era.first), position(era.last), colour("chart-band"), { yref: "y", y0: era.low, y1: era.high }),
    );
    const least = { duration: 120, count: 2, energy: 2 }[unit] ?? 0.2;
    const top = 1.1 * Math.max(least, ...values, ...weekly, ...usual.map((era) => era.high));
    const shapes = [...flagged((flag) => flag.measures.includes(name)), ...leftOut, ...bands, ...rules, ...levels];
    // The axis of an amount starts at zero, and that of a speed just under its lowest value.
    const seen = [...values.filter((value) => value !== null), ...usual.map((era) => era.low)];
    const bottom = ["duration", "count", "energy"].includes(unit) ? 0 : 0.8 * Math.min(...seen);
    return figure(element, [dots, line(weekly, 2.25)], { yaxis: ticks(top, unit, words, bottom), shapes, tell });
  }

  function index(element) {
    const tell = ({ x, y }) => [
      fill(words.index, { value: y }),
      ...Object.entries(data.parts).map(([title, values]) => values[x] !== null && fill(words.percent, { measure: title, percent: values[x] })),
    ];
    const usual = {
      type: "line", layer: "below", xref: "paper", x0: 0, x1: 1, y0: 100, y1: 100,
      line: { width: 1.5, dash: "dash", color: colour("line-strong") },
    };
    const yaxis = { range: [0, Math.max(125, ...data.index) + 5], tickvals: [0, 50, 100, 150] };
    const shapes = [...flagged((flag) => flag.measures.some((name) => data.indexMeasures.includes(name))), ...leftOut, usual, ...rules];
    // Where the scale changes, the line is broken: a step there is no change in the resident.
    const breaks = data.indexBreaks.map(position);
    const values = data.index.map((value, at) => (breaks.includes(at + 1) ? null : value));
    return figure(element, [{ ...line(values, 3), hoverinfo: "none" }], { yaxis, shapes, tell });
  }

  /** A review's score, weight or timed test. The first point may lie before the first day. */
  function scale(element) {
    const { title, limits, points } = data.scales[element.dataset.scale];
    const x = points.map((each) => position(each.date));
    const y = points.map((each) => each.value);
    // A value is written above its point unless the next point is too near.
    const room = (48 * days.length) / element.clientWidth;
    const trace = {
      x, y,
      text: y.map((value, at) => (x[at] < 0 || x[at + 1] - x[at] < room ? "" : value.toLocaleString(language))),
      textposition: x.map((at) => (at < room / 2 ? "top right" : at > days.length - room / 2 ? "top left" : "top center")),
      mode: "lines+markers+text", textfont: { color: colour("ink") }, cliponaxis: false,
      line: { color: colour("line-strong"), width: 1.5, dash: "dot", shape: limits ? "hv" : "linear" },
      marker: { size: 10, color: colour("ink"), symbol: "square", opacity: x.map((at) => (at < 0 ? 0 : 1)) },
    };
    const [low, high] = limits ?? [Math.floor(0.95 * Math.min(...y)), Math.ceil(1.05 * Math.max(...y))];
    const yaxis = { range: [low - 0.15 * (high - low), high + 0.6 * (high - low)], tickvals: [low, high] };
    return figure(element, [trace], { yaxis, shapes: rules, tell: ({ pointNumber }) => [title, points[pointNumber].text] });
  }

  function events(element) {
    const { font } = baseLayout(element);
    const daysPerLetter = (0.56 * font.size * days.length) / (element.clientWidth - 4 * font.size);
    const annotations = [];
    const taken = [];
    // A label goes beside its mark, on the side that has room; where neither has, the hover tells.
    function label(at, y, text, gap) {
      const width = (text.length + gap) * daysPerLetter;
      const free = ([from, to]) =>
        from > -0.6 && to < days.length && taken.every((other) => other.y !== y || to <= other.from || from >= other.to);
      const room = [[at, at + width], [at - width, at]].findIndex(free);
      if (room < 0) return;
      taken.push({ y, from: room ? at - width : at, to: room ? at : at + width });
      annotations.push({
        x: at, y, text: plain(text), showarrow: false, xanchor: room ? "right" : "left",
        xshift: (room ? -4 : 4) * gap, font: { color: colour("ink") },
      });
    }
    const lane = (mark) => ({ fall: 2, possible: 2, stay: 1, intervention: -1 })[mark.kind] ?? 0;
    const flagLane = 3;
    const lanes = [...new Set([...data.marks.map(lane), ...data.flags.map(() => flagLane)])].sort((a, b) => a - b);
    const y = (which) => lanes.indexOf(which);
    const shapes = data.flags.map((flag) =>
      stretch(position(flag.first), position(flag.last), colour(flag.current ? "chart-flag-bar" : "chart-past-flag-bar"), {
        yref: "y", y0: y(flagLane) - 0.45, y1: y(flagLane) + 0.45,
      }),
    );
    for (const flag of data.flags.toReversed()) label(position(flag.first) - 0.5, y(flagLane), flag.title, 1);
    const traces = data.flags.map((flag) => {
      const x = days.slice(position(flag.first), position(flag.last) + 1);
      return { x, y: x.map(() => y(flagLane)), mode: "markers", marker: { opacity: 0 }, customdata: x.map(() => flag.url) };
    });
    for (const mark of data.marks) {
      const at = position(mark.date);
      const last = position(mark.last);
      taken.push({ y: y(lane(mark)), from: at, to: at });
      if (last > at) shapes.push(stretch(at + 0.5, last, colour("line"), { yref: "y", y0: y(lane(mark)) - 0.4, y1: y(lane(mark)) + 0.4 }));
      traces.push({ x: [at], y: [y(lane(mark))], mode: "markers", marker: MARKS[mark.kind], cliponaxis: false });
    }
    for (const mark of data.marks) label(position(mark.date), y(lane(mark)), mark.label ?? mark.title, 2);
    element.style.height = `${lanes.length * 1.7 + 0.8}em`;
    const told = [...data.flags.map((flag) => [flag.title, ...flag.lines]), ...data.marks.map((mark) => [mark.title, mark.text])];
    const yaxis = { range: [-0.5, lanes.length - 0.5], visible: false };
    const drawn = figure(element, traces, { yaxis, shapes, annotations, hovermode: "closest", tell: (point) => told[point.curveNumber] });
    drawn.layout.xaxis.visible = false;
    drawn.layout.margin.b = 4;
    return drawn;
  }

  function hours(element) {
    const states = ["lie", "sit", "stand", "walk"];
    const tell = ({ x }) => [
      ...["wear", ...states.toReversed()]
        .filter((each) => data.hours[each][x] !== null)
        .map((each) => fill(words.amount, { name: words[each], amount: duration(data.hours[each][x], words) })),
      remark(x),
    ];
    const traces = states.map((state) => ({
      type: "bar", x: days, y: data.hours[state],
      marker: { color: colour(`state-${state}`), opacity: days.map((at) => (data.valid[at] ? 1 : 0.4)) },
    }));
    const bargap = element.clientWidth / days.length > 6 ? 0.15 : 0;
    return figure(element, traces, { yaxis: ticks(25 * 3600, "duration", words), shapes: leftOut, tell, barmode: "stack", bargap });
  }

  /** A column is one noon to the next, so that a night is in one piece. */
  function picture(element) {
    const { states, first, days: strips, trips } = data.picture;
    const start = position(first);
    const clock = (minutes) => timeOfDay((720 + minutes) * 60_000);
    const z = Array.from({ length: 144 }, (_, slot) =>
      strips.map((_, at) => Number((slot < 72 ? strips[at][slot + 72] : strips[at + 1]?.[slot - 72]) ?? 0)),
    );
    const postures = {
      type: "heatmap", x0: start, dx: 1, y0: 5, dy: 10, z, zmin: -0.5, zmax: states.length - 0.5, showscale: false,
      colorscale: states.flatMap((state, at) => [at, at + 1].map((edge) => [edge / states.length, colour(`state-${state}`)])),
    };
    const size = Math.min(Math.max((0.75 * element.clientWidth) / strips.length, 4), 9);
    const dots = {
      x: trips.map(([night]) => start + night), y: trips.map(([, minutes]) => minutes), mode: "markers",
      marker: { size, color: colour("surface"), line: { width: size > 4 ? 1 : 0.5, color: colour("ink") } },
    };
    const tickvals = [0, 3, 6, 9, 12, 15, 18, 21, 24].map((hours) => hours * 60);
    const yaxis = { range: [1440, 0], tickvals, ticktext: tickvals.map(clock), showgrid: false };
    const drawn = figure(element, [postures, dots], { yaxis, shapes: [], hovermode: "closest", hoverdistance: 4, xaxis: timeAxis(element, start) });
    drawn.layout.margin.t = 12;
    const dayOf = ({ x, y }) => x + (y >= 720);
    const what = ({ curveNumber, pointNumber, y, z }) =>
      curveNumber
        ? fill(words.trip, { time: clock(y), length: duration(trips[pointNumber][2], words) })
        : `${clock(y - 5)} ${words[states[z]]}`;
    return { ...drawn, open: (point) => dayUrl(dayOf(point)), tell: (point) => [longDate(dateAt(dayOf(point))), what(point)] };
  }

  return { measure, index, scale, events, hours, picture };
}
