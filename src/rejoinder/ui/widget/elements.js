// Every node is built here, and strings become text nodes: nothing is ever parsed as markup.

const THUMB = "M7 11v9H4v-9zM7 11l4-7c1.7 0 2.6 1.2 2.3 2.8L12.8 10H18a2 2 0 0 1 2 2.4l-1.2 6A2 2 0 0 1 16.8 20H7";
const ICONS = {
  chat: "M6 4h12a3 3 0 0 1 3 3v7a3 3 0 0 1-3 3h-6l-5 4v-4H6a3 3 0 0 1-3-3V7a3 3 0 0 1 3-3z",
  close: "M6 6l12 12M18 6L6 18",
  undo: "M9 14L4 9l5-5M4 9h10a5.5 5.5 0 0 1 0 11h-3",
  redo: "M15 14l5-5-5-5M20 9H10a5.5 5.5 0 0 0 0 11h3",
  restart: "M12 5v14M5 12h14",
  send: "M12 19V5M6 11l6-6 6 6",
  more: "M7 10l5 5 5-5",
  up: THUMB,
  down: THUMB,
};

function el(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

// `aria-disabled`, unlike `disabled`, leaves the keyboard's focus where it is.
function iconButton(name, label, act) {
  const onclick = () => button.getAttribute("aria-disabled") !== "true" && act();
  const attributes = { type: "button", class: `icon ${name}`, title: label, "aria-label": label, onclick };
  const button = el("button", attributes, icon(name));
  return button;
}

const textButton = (label, onclick) => el("button", { type: "button", class: "pill", dir: "auto", onclick }, label);

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function bubble(sender, content, ...below) {
  const speaker = el("span", { class: "unseen" }, sender === "user" ? "You: " : "Assistant: ");
  return el("div", { class: `message ${sender}` }, speaker, el("p", { dir: "auto" }, ...content), ...below);
}

function sourceDetails(source, index) {
  const name = el("span", { class: "name" }, el("bdi", {}, source.source_file));
  return el(
    "details",
    { ontoggle: ({ target }) => target.open && target.scrollIntoView({ block: "nearest" }) },
    el("summary", {}, el("span", { class: "cite" }, `${index + 1}`), name, icon("more")),
    el("blockquote", { dir: "auto" }, source.content),
    source.source_location && el("p", { class: "place", dir: "auto" }, source.source_location),
  );
}

function replyBubble(message, rate) {
  const sources = message.sources.map(sourceDetails);
  const content = message.content.split(/(\[\d{1,3}\])/).map((piece, position) => {
    const number = position % 2 ? Number(piece.slice(1, -1)) : 0;
    const source = sources[number - 1];
    if (!source) return piece;
    const onclick = () => {
      source.open = true;
      source.firstChild.focus();
    };
    return el("button", { type: "button", class: "cite", "aria-label": `Source ${number}`, onclick }, `${number}`);
  });
  const thumbs = [["up", "Helpful"], ["down", "Not helpful"]].map(([rating, label]) =>
    iconButton(rating, label, () => rate(rating)),
  );
  const cited = sources.length && el("div", { class: "sources", role: "group", "aria-label": "Sources" }, ...sources);
  // A greeting and a flow's own questions are not answers to rate.
  const answers = !message.flow || cited || message.flow.outcome === "side_question";
  const rated = message.turn && answers && el("div", { class: "rating" }, ...thumbs);
  return bubble("bot", content, (cited || rated) && el("div", { class: "beneath" }, cited, rated));
}
