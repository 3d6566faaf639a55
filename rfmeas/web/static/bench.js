// The Bench view's keys: Esc stops, a scan goes to the serial number, and a scanner's Enter answers no prompt.

import { post } from "/static/page.js";

// A scanner sends its Enter within this time of its last character. A person who answers has typed none.
const SCAN_MS = 300;
let typedAt = -Infinity;
// The scan under way, and the field that was there when it began.
let scan = { text: "", field: null };

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return void post("/bench/stop");
  const scanned = event.timeStamp - typedAt < SCAN_MS;
  const field = document.querySelector("input[name=serial]");
  const character = event.key.length === 1 && !event.ctrlKey && !event.metaKey;
  if (!scanned || !scan.text) scan = { text: "", field };
  if (character) [typedAt, scan.text] = [event.timeStamp, (scan.text + event.key).trimStart()];
  const { text } = scan;
  if (event.key === "Enter") scan.text = "";
  if (text && (character || event.key === "Enter") && (!field || field !== scan.field)) {
    // The bench was busy for some of it, and its tail must not pass for a serial number. With no turn, the server
    // starts nothing and says so.
    event.preventDefault();
    if (event.key === "Enter") post("/bench/run", { serial: text });
    return;
  }
  // A scan that went astray would leave the last unit's verdict standing for the next.
  if (character && text) field.focus();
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
