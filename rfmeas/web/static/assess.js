// Sends each change of a field, one at a time: an answer holds only what differs from the one before it.
import { complain, post } from "./page.js";

const answer = () => document.getElementById("answer");
const holdsFigure = (field) => ["text", "textarea"].includes(field.type) && !field.form && field.name !== "columns";
let queue = Promise.resolve();
let waiting = 0;
let typedIn = null;

// What is typed and not yet entered has not been assessed, so no verdict stands beside it.
function typing(field) {
  typedIn = field;
  document.body.classList.toggle("typing", field !== null);
}
document.addEventListener("input", ({ target }) => {
  if (holdsFigure(target)) typing(target.value === target.defaultValue ? null : target);
});
document.addEventListener("focusout", ({ target }) => {
  // A browser reports no change if the text is as it was on entry, though another tab may have changed it since.
  if (target === typedIn && target.isConnected) edit(target, target.value);
});

function edit(field, value) {
  // Read now, so that the change is never made to a file that is opened in the meantime.
  const { opening } = field.closest("[data-opening]").dataset;
  const { name } = field;
  typing(null);
  judge((revision) => post("/assess/edit", { opening, revision, name, value }));
}

// Sends a change in its turn, and hides the verdict that it outdates.
function judge(send) {
  waiting += 1;
  document.body.classList.add("unjudged");
  queue = queue.then(async () => {
    answer().dataset.unanswered = "";
    await send(answer().dataset.revision);
    waiting -= 1;
    if ("unanswered" in answer().dataset) {
      // The verdict stays hidden until the server has said how things stand.
      Object.assign(answer().dataset, { revision: "", poll: "/assess/changes" });
    }
    settle();
  });
}

function settle() {
  if (!typedIn?.isConnected) typing(null);
  if (waiting || "unanswered" in answer().dataset) return;
  document.body.classList.remove("unjudged");
  // A swap leaves the field with the focus alone, which is right only while something is typed in it.
  const field = document.activeElement;
  if (holdsFigure(field) && field !== typedIn && field.value !== field.defaultValue) field.value = field.defaultValue;
  if (field.type === "checkbox") field.checked = field.defaultChecked;
  if (field.options) field.selectedIndex = Math.max(0, [...field.options].findIndex((each) => each.defaultSelected));
}
document.addEventListener("swapped", settle);

function upload(file) {
  const limit = Number(document.querySelector("[data-limit-mb]").dataset.limitMb);
  if (file.size > limit * 2 ** 20) return complain(`${file.name} is larger than the limit of ${limit} MB. Use the command line for it.`);
  judge(() => post(`/assess/upload?name=${encodeURIComponent(file.name)}`, file));
}

async function save(path) {
  complain("");
  document.body.classList.add("busy");
  try {
    const response = await fetch(`${path}?revision=${answer().dataset.revision}`);
    if (!response.ok) return complain(await response.text());
    const download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    complain(decodeURIComponent(response.headers.get("X-Rfmeas-Warning") ?? ""));
  } catch {
    complain("The download failed. Check that rfmeas serve still runs.");
  } finally {
    document.body.classList.remove("busy");
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") return target.files[0] && upload(target.files[0]);
  if (target.form || !target.name) return;
  const ticked = [...document.getElementsByName(target.name)].filter((each) => each.checked);
  edit(target, target.type === "checkbox" ? ticked.map((each) => each.value).join() : target.value);
  if (target.name === "columns") target.value = "";
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button[name]:not([data-post])");
  if (button) edit(button, button.value);
  const link = event.target.closest("a[data-download]");
  if (!link) return;
  event.preventDefault();
  queue = queue.then(() => save(link.pathname));
});

// Enter and the arrows move up and down a column, as in a spreadsheet. Escape takes back what is being typed.
document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Escape" && target === typedIn) {
    target.value = target.defaultValue;
    typing(null);
  }
  if (key === "Enter" && target === typedIn && !event.isComposing) {
    // Entered here and once only, even where the browser sees no change.
    target.blur();
    target.focus();
  }
  const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
  if (!step || event.isComposing || !target.closest(".cell")) return;
  event.preventDefault();
  const lines = [...target.closest("tbody").querySelectorAll(".line")];
  const line = lines[lines.indexOf(target.closest("tr")) + step];
  const next = (line?.cells[target.closest("td").cellIndex] ?? line?.cells[1])?.querySelector("input, textarea") ?? target;
  target.blur();
  next.focus();
  next.select();
});

// Where nothing is open, a table may be pasted without going to the field first.
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (text && document.getElementById("pasted") && !event.target.matches("input, textarea")) post("/assess/paste", { text });
});

for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind !== "drop") return;
    const { files } = event.dataTransfer;
    if (files.length === 1) upload(files[0]);
    else complain("Drop one file at a time. A file that a device file names must lie in the served folder.");
  });
}
