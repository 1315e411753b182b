// Puts the widget on the page, as the script tag's data attributes say.

function mountLauncher(root, server) {
  let panel;
  const show = (open) => {
    if (!panel) {
      panel = new Panel(server, () => show(false));
      panel.node.addEventListener("keydown", (event) => event.key === "Escape" && !event.isComposing && show(false));
      root.append(panel.node);
    }
    panel.node.hidden = !open;
    launcher.hidden = open;
    (open ? panel.input : launcher).focus();
    panel.log.scrollTop = panel.log.scrollHeight;
  };
  const launcher = iconButton("chat", "Open the chat", () => show(true));
  launcher.setAttribute("aria-haspopup", "dialog");
  root.append(launcher);
}

function mount(script) {
  const options = { agent: "default", title: "Assistant", ...script.dataset };
  const layout = ["page", "inline"].includes(options.layout) ? options.layout : "corner";
  if (layout === "page") options.agent = new URLSearchParams(location.search).get("agent") || options.agent;
  const server = new Server(new URL(".", script.src), options);

  // A constructed sheet needs no exception in the page's content security policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  const host = el("rejoinder-chat", { class: `rejoinder-${layout}`, lang: "en" });
  const shadow = host.attachShadow({ mode: "open" });
  shadow.adoptedStyleSheets = [sheet];
  const root = shadow.appendChild(el("div", { class: `root ${layout}` }));
  // The page's own shortcuts cannot see that the focus is in a text field here.
  for (const type of ["keydown", "keypress", "keyup"]) root.addEventListener(type, (event) => event.stopPropagation());
  if (layout === "inline" && document.body.contains(script)) script.after(host);
  else document.body.append(host);

  if (layout === "corner") return mountLauncher(root, server);
  const panel = new Panel(server);
  root.append(panel.node);
  if (layout === "page") panel.input.focus();
}

const script = document.currentScript;
if (document.body) mount(script);
else addEventListener("DOMContentLoaded", () => mount(script));
