// Colours, wording and the layout that all charts share.
const style = getComputedStyle(document.documentElement);
export const language = document.documentElement.lang;

export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

/** Plotly reads tags and links in labels, so any text for one goes through here. */
export const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Fills a translated pattern's {placeholders}. */
export const fill = (pattern, values) => pattern.replace(/\{(\w+)\}/g, (_, name) => values[name]);

export const clockFormat = (timeZone) =>
  new Intl.DateTimeFormat(language, { timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" }).format;

export function duration(seconds, words) {
  if (Math.round(seconds) > 0 && Math.round(seconds) < 60) return fill(words.seconds, { s: Math.round(seconds) });
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return fill(words.minutes, { m: minutes });
  return fill(words.hoursMinutes, { h: Math.floor(minutes / 60), m: String(minutes % 60).padStart(2, "0") });
}

export const MARKS = {
  fall: { symbol: "triangle-down", color: colour("red"), size: 14 },
  possible: { symbol: "triangle-down-open", color: colour("red"), size: 13, line: { width: 2 } },
  note: { symbol: "diamond", color: colour("ink"), size: 12 },
  observation: { symbol: "diamond-open", color: colour("ink"), size: 10, line: { width: 2 } },
  stay: { symbol: "square", color: colour("muted"), size: 11 },
  intervention: { symbol: "triangle-right", color: colour("accent"), size: 14 },
  change: { symbol: "square-open", color: colour("muted"), size: 10, line: { width: 2 } },
};

export function baseLayout(element) {
  const { fontFamily, fontSize } = getComputedStyle(element);
  const font = { family: fontFamily, size: parseFloat(fontSize), color: colour("muted") };
  return {
    font,
    showlegend: false,
    dragmode: false,
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
  };
}
