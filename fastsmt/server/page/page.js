// Text from the user or the server reaches the page only as text nodes, never as HTML.
"use strict";

const byId = (id) => document.getElementById(id);
const ORIGINS = { correction: "Learned", stored: "From the training text", model: "Edit" };
const TYPING_PAUSE = 300; // milliseconds

let latest = 0; // the number of the last request, so that an older answer is dropped
let timer, openDocument, correcting, opener;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function say(message, failed = false) {
  Object.assign(byId("status"), { textContent: message, className: failed ? "failed" : "" });
}

// An event handler that shows what went wrong.
const reporting = (work) => (event) => work(event).catch((error) => say(error.message, true));

async function post(path, fields) {
  const [source, target] = byId("pair").value.split("|");
  const all = { ...fields, source, target, api_key: byId("key").value };
  const request = { method: "POST" };
  if (fields.file) {
    request.body = new FormData();
    for (const [name, value] of Object.entries(all)) request.body.append(name, value);
  } else {
    request.body = JSON.stringify(all);
    request.headers = { "content-type": "application/json" };
  }
  const response = await fetch(path, request).catch(() => {
    throw new Error("The server does not answer. Is it still running?");
  });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

async function translate() {
  const number = ++latest, q = byId("source").value;
  const lines = q.trim() ? await post("page/review", { q }) : [];
  if (number !== latest) return;
  byId("translation").lang = byId("pair").value.split("|")[1];
  byId("translation").replaceChildren(...lines.map(showLine));
  say("");
}

function showLine(line) {
  const text = make("p", { dir: "auto" });
  let start = 0;
  for (const part of line.parts) {
    text.append("source" in part ? showPhrase(line, part, start) : part.text);
    start += part.text.length;
  }
  text.querySelector(".phrase")?.setAttribute("tabindex", "0");
  const button = make("button", { className: "origin", lang: "en" }, ORIGINS[line.origin]);
  button.onclick = () => {
    openCorrection(line, button);
    byId("corrected").focus();
  };
  text.append(button);
  text.dataset.source = line.source;
  return text;
}

function showPhrase(line, part, start) {
  const className = part.doubt ? "phrase unsure" : "phrase";
  const phrase = make("span", { className, tabIndex: -1, title: part.doubt }, part.text);
  phrase.setAttribute("role", "button");
  phrase.onclick = () => {
    openCorrection(line, phrase);
    openDetails(line, part, start);
  };
  phrase.onkeydown = (event) => {
    const phrases = [...phrase.parentNode.querySelectorAll(".phrase")];
    const forward = getComputedStyle(phrase).direction === "rtl" ? -1 : 1;
    const step = { ArrowRight: forward, ArrowLeft: -forward }[event.key];
    if (step) phrases[phrases.indexOf(phrase) + step]?.focus();
    else if (event.key === "Enter" || event.key === " ") phrase.click();
    else return;
    event.preventDefault();
  };
  return phrase;
}

function openDetails(line, part, start) {
  byId("phrase").replaceChildren(make("bdi", {}, part.source), " → ", make("bdi", {}, part.text));
  byId("doubt").textContent = part.doubt;
  byId("note").textContent = part.note;
  const choices = part.alternatives.map(({ text, share }) => {
    const percent = make("small", {}, ` ${Math.max(1, Math.round(100 * share))}%`);
    const button = make("button", {}, make("bdi", {}, text), percent);
    button.onclick = () => {
      const isCapital = part.text[0] !== part.text[0].toLowerCase() && start === 0;
      const word = isCapital ? text[0].toUpperCase() + text.slice(1) : text;
      const box = byId("corrected");
      box.value = line.text.slice(0, start) + word + line.text.slice(start + part.text.length);
      box.focus();
    };
    return button;
  });
  byId("alternatives").replaceChildren(...(choices.length ? choices : ["None are known."]));
  const side = ([before, phrase, after]) =>
    make("div", { dir: "auto" }, before, make("mark", {}, phrase), after);
  const examples = part.examples.map((each) => make("li", {}, side(each.source), side(each.target)));
  byId("examples").replaceChildren(...(examples.length ? examples : [make("li", {}, "No sentence.")]));
  byId("details").hidden = false;
  byId("details").focus();
}

function openCorrection(line, element) {
  closePanels();
  correcting = line;
  opener = element;
  opener.setAttribute("aria-expanded", "true");
  byId("original").textContent = line.source;
  byId("corrected").value = line.text;
  byId("correction").hidden = false;
}

function closePanels() {
  byId("details").hidden = byId("correction").hidden = true;
  opener?.removeAttribute("aria-expanded");
}

function closeAndReturn() {
  if (byId("correction").hidden) return;
  closePanels();
  opener?.focus();
}

async function translateDocument(file) {
  byId("download").hidden = true;
  say(`Translating ${file.name}…`);
  const reply = await post("translate_file", { file, review: "yes" });
  openDocument = file;
  const name = reply.translatedFileUrl.split("/").pop();
  Object.assign(byId("download"), { href: `download_file/${name}`, hidden: false });
  byId("source").value = reply.text;
  await translate();
  say(`${file.name} is translated.`);
}

const refresh = () => (openDocument ? translateDocument(openDocument) : translate());

async function learn(event) {
  event.preventDefault();
  const { source } = correcting;
  await post("suggest", { q: source, s: byId("corrected").value });
  closePanels();
  await refresh();
  say("Learned, and saved in the model.");
  const lines = [...byId("translation").children];
  lines.find((each) => each.dataset.source === source)?.querySelector("button").focus();
}

async function start() {
  const get = async (path) => (await fetch(path)).json();
  const [languages, settings] = await Promise.all([get("languages"), get("frontend/settings")]);
  const names = Object.fromEntries(languages.map(({ code, name }) => [code, name]));
  for (const { code, targets } of languages) {
    for (const target of targets) {
      const label = `${names[code]} → ${names[target]}`;
      byId("pair").append(make("option", { value: `${code}|${target}` }, label));
    }
  }
  byId("file").accept = settings.supportedFilesFormat.join();
  byId("key-label").hidden = !settings.keyRequired;
  byId("learn").disabled = !settings.suggestions;
  byId("cannot-learn").hidden = settings.suggestions;
  await translate();
}

byId("source").oninput = () => {
  openDocument = undefined;
  byId("download").hidden = true;
  closePanels();
  clearTimeout(timer);
  timer = setTimeout(reporting(translate), TYPING_PAUSE);
};
byId("pair").onchange = byId("key").onchange = reporting(async () => {
  closePanels();
  await refresh();
});
byId("file").onchange = reporting(async ({ target }) => {
  if (target.files.length) await translateDocument(target.files[0]);
});
byId("correction").onsubmit = reporting(learn);
byId("close").onclick = closeAndReturn;
byId("corrected").onkeydown = (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  byId("learn").click();
};
document.onkeydown = ({ key }) => {
  if (key === "Escape") closeAndReturn();
};
document.ondragover = (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = reporting(async (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  await translateDocument(event.dataTransfer.files[0]);
});
reporting(start)();
