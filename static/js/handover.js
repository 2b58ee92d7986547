// Fits the handover to one A4 page. Only the browser knows how much room its fonts take.
"use strict";

addEventListener("beforeprint", () => {
  const PX_PER_MM = 96 / 25.4;
  // The page less its margins and a little slack, and less the banner of a simulated home.
  const room = (266 - (document.querySelector(".simulated") ? 15 : 0)) * PX_PER_MM;
  const sheet = document.querySelector(".handover .sheet");
  const rows = [...sheet.querySelectorAll("tr")].sort((a, b) => a.dataset.turn - b.dataset.turn);
  for (const row of rows) row.hidden = true;
  for (const row of rows) {
    row.hidden = false;
    row.hidden = sheet.offsetHeight > room;
  }
  for (const table of sheet.querySelectorAll("table")) {
    const leftOff = table.dataset.total - table.querySelectorAll("tr:not([hidden])").length;
    table.querySelector("caption b").textContent = leftOff;
    table.querySelector("caption span").hidden = !leftOff;
  }
});
