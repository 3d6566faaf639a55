// Keeps the list and the lot up to date. Each look goes over every run's files, so a large folder is asked less often.
import { ask, swap } from "./page.js";

const LEAST_PAUSE_MS = 3000;

async function lookAgain() {
  const started = performance.now();
  const html = !document.hidden && (await ask(`/runs/again${location.search}`));
  if (html) swap(html);
  setTimeout(lookAgain, Math.max(LEAST_PAUSE_MS, 10 * (performance.now() - started)));
}
setTimeout(lookAgain, LEAST_PAUSE_MS);
