// What all views share. The server holds the state and renders the HTML; this sends forms and swaps in the answers.
//
//   <form data-post="/path">             sent on submit; with data-live, also on each change of a field
//   <button data-post="/path" name value> sent on click
//   <div data-poll="/path">              asked for again and again, while it has that attribute

const POLL_MS = 400;

// The key arrives after the # of the first address. Local storage is private to this port, and a second tab shares it.
if (location.hash.startsWith("#key=")) {
  localStorage.setItem("key", location.hash.slice("#key=".length));
  history.replaceState(null, "", location.pathname + location.search);
}

export function complain(message) {
  const trouble = document.getElementById("trouble");
  if (trouble.textContent !== message) trouble.textContent = message;
  trouble.hidden = !message;
}

const LOST = "rfmeas does not answer, so what this page shows may be out of date. Check that rfmeas serve still runs.";

// Gives the text of the answer, or null after showing why there is none.
export async function ask(path, options) {
  try {
    const response = await fetch(path, options);
    const text = await response.text();
    if (document.body.classList.contains("lost")) complain("");
    document.body.classList.remove("lost");
    if (response.ok) return text;
    document.body.classList.toggle("lost", response.status === 403);
    complain(text);
  } catch {
    document.body.classList.add("lost");
    complain(LOST);
  }
  return null;
}

// Changes only what differs, so that focus, scrolling and a half-typed field stay as they are.
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = fresh.nodeValue);
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const wanted = { value: fresh.value, checked: fresh.checked };
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  freshes.forEach((child, at) => (olds[at] ? update(olds[at], child) : old.append(child)));
  olds.slice(freshes.length).forEach((child) => child.remove());
  if (old.matches("input:not([type=file]), select, textarea") && old !== document.activeElement) {
    Object.assign(old, wanted);
  }
}

// Each element of the answer takes the place of the page's own with the same id.
export function swap(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const before = new Set(document.querySelectorAll("[autofocus]"));
  for (const fresh of [...template.content.children]) {
    const old = document.getElementById(fresh.id);
    if (old) update(old, fresh);
  }
  [...document.querySelectorAll("[autofocus]")].find((each) => !before.has(each))?.focus();
  document.dispatchEvent(new Event("swapped"));
}

let posts = 0;

// `body` is a file, or an object of texts. An answer that a later post has overtaken is dropped.
export async function post(path, body = {}) {
  const number = ++posts;
  complain("");
  document.body.classList.add("busy");
  const html = await ask(path, {
    method: "POST",
    headers: { "X-Rfmeas-Key": localStorage.getItem("key") ?? "" },
    body: body instanceof Blob ? body : JSON.stringify(body),
  });
  if (number !== posts) return;
  document.body.classList.remove("busy");
  if (html !== null) swap(html);
}

const send = (form, button) => post(form.dataset.post, Object.fromEntries(new FormData(form, button)));

document.addEventListener("submit", (event) => {
  if (!event.target.dataset.post) return;
  event.preventDefault();
  send(event.target, event.submitter);
});

document.addEventListener("change", ({ target }) => {
  if (target.form && "live" in target.form.dataset) send(target.form);
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button[data-post]");
  if (!button) return;
  event.preventDefault();
  post(button.dataset.post, button.name ? { [button.name]: button.value } : {});
});

// Short requests, one at a time: a few tabs with an open stream each would block every other request, Stop included.
async function poll() {
  for (const { dataset } of document.querySelectorAll("[data-poll]")) {
    const number = posts;
    const html = dataset.poll && (await ask(dataset.poll));
    if (html && number === posts) swap(html);
  }
  const waits = [...document.querySelectorAll("[data-poll]")].map((each) => Number(each.dataset.every ?? POLL_MS));
  setTimeout(poll, Math.min(POLL_MS, ...waits));
}
poll();
