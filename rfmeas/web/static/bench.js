// The Bench view's keys: Esc stops, a scan goes to the serial number, and a scanner's Enter answers no prompt.

import { post } from "/static/page.js";

// A scanner sends its Enter within this time of its last character. A person who answers has typed none.
const SCAN_MS = 300;
let typedAt = -Infinity;

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return void post("/bench/stop");
  const scanned = event.timeStamp - typedAt < SCAN_MS;
  if (event.key.length === 1) typedAt = event.timeStamp;
  // A scan that went astray would leave the last unit's verdict standing for the next.
  const character = /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey;
  if (character) document.querySelector("input[name=serial]")?.focus();
  const presses = event.key === "Enter" || event.key === " ";
  if (presses && event.target.name === "prompt" && (scanned || event.repeat)) event.preventDefault();
});

// A long list follows the step that is under way.
let followed = null;
document.addEventListener("swapped", () => {
  const step = document.querySelector(".steps [aria-current]");
  if (step && step !== followed) step.parentNode.scrollTop = step.offsetTop - step.parentNode.offsetTop - step.offsetHeight;
  followed = step;
});
