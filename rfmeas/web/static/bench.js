// The Bench view's keys: Esc stops, a scan goes to the serial number, and a scanner's Enter answers no prompt.

import { post } from "/static/page.js";

// A scanner sends its Enter within this time of its last character. A person who answers has typed none.
const SCAN_MS = 300;
let typedAt = -Infinity;
// A scan that began while the bench was busy. None of it may reach the field, where its tail would pass for a serial number.
let early = "";

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return void post("/bench/stop");
  const scanned = event.timeStamp - typedAt < SCAN_MS;
  if (event.key.length === 1) typedAt = event.timeStamp;
  // A scan that went astray would leave the last unit's verdict standing for the next.
  const character = /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey;
  const field = document.querySelector("input[name=serial]");
  if (!scanned) early = "";
  if (early || (character && !field)) {
    event.preventDefault();
    if (event.key.length === 1) early += event.key;
    if (event.key !== "Enter") return;
    // With no turn it starts nothing, and the server says so.
    post("/bench/run", { serial: early });
    early = "";
    return;
  }
  if (character) field.focus();
  const presses = event.key === "Enter" || event.key === " ";
  if (presses && event.target.name === "prompt" && (scanned || event.repeat)) event.preventDefault();
});

// The last unit's verdict goes with the scan, not with the server's answer, and a second scan is not added to the first.
document.addEventListener("submit", ({ target }) => {
  if (!target.elements.serial) return;
  target.elements.serial.value = "";
  const board = document.getElementById("verdict");
  board?.replaceChildren();
  board?.setAttribute("class", "board");
});

// A long list follows the step that is under way.
let followed = null;
document.addEventListener("swapped", () => {
  const step = document.querySelector(".steps [aria-current]");
  if (step && step !== followed) step.parentNode.scrollTop = step.offsetTop - step.parentNode.offsetTop - step.offsetHeight;
  followed = step;
});
