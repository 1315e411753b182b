// Draws a conversation. Bubbles are kept between draws, so that focus and open sources stay.

const MAX_MESSAGE = 10000;

class Panel {
  bubbles = new Map();

  constructor(server, close) {
    const { title } = server.options;
    const chat = (this.chat = new Conversation(server, (news) => this.draw(news)));
    this.undo = iconButton("undo", "Undo the last message", () => chat.transmit("undo"));
    this.redo = iconButton("redo", "Redo", () => chat.transmit("redo"));
    const restart = iconButton("restart", "New conversation", () => this.thenType(() => chat.restart()));
    const closer = close && iconButton("close", "Close the chat", close);

    this.flow = el("div", { class: "flow", hidden: "" }, el("span", {}), el("progress", { "aria-label": "Progress" }));
    this.earlier = textButton("Show earlier messages", () => this.log.focus() || chat.showEarlier());
    this.list = el("div", { class: "list" });
    this.draft = bubble("bot draft", []);
    this.error = el("span", { role: "alert" });
    this.retry = textButton("Try again", () => this.thenType(() => chat.resend()));
    this.choices = el("div", { class: "choices", role: "group", "aria-label": "Suggested replies" });
    const failure = el("div", { class: "failure" }, this.error, this.retry);
    // Not live itself, or a screen reader would read out the history and every streamed word.
    const log = { class: "log", role: "log", "aria-live": "off", "aria-label": "Conversation", tabindex: 0 };
    this.log = el("div", log, this.earlier, this.list, this.draft, failure, this.choices);
    this.announcer = el("div", { class: "unseen", "aria-live": "polite" });
    this.notice = el("p", { class: "notice", role: "status" });
    this.keyForm = this.buildKeyForm(server);
    this.composer = this.buildComposer();

    const header = el("header", {}, el(close ? "h2" : "h1", {}, title), this.undo, this.redo, restart, closer);
    const parts = [header, this.flow, this.log, this.announcer, this.notice, this.keyForm, this.composer];
    const role = close ? "dialog" : server.options.layout === "page" ? "main" : "region";
    this.node = el("div", { class: "panel", role, "aria-label": title }, ...parts);
    this.draw();
    chat.connect();
    addEventListener("online", () => chat.link === "offline" && chat.connect());
  }

  buildComposer() {
    const submit = () => {
      const text = this.input.value.trim();
      if (text.length > MAX_MESSAGE) {
        this.chat.problem = `A message holds at most ${MAX_MESSAGE.toLocaleString("en")} characters.`;
        return this.draw();
      }
      this.input.value = "";
      if (text) this.say(text);
    };
    const onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      submit();
    };
    const field = { rows: 1, dir: "auto", placeholder: "Ask a question", "aria-label": "Message", onkeydown };
    this.input = el("textarea", { ...field, enterkeyhint: "send" });
    return el("div", { class: "composer" }, this.input, iconButton("send", "Send", submit));
  }

  buildKeyForm(server) {
    const key = el("input", { type: "password", "aria-label": "Key", placeholder: "Key or user token", required: "" });
    const onsubmit = (event) => {
      event.preventDefault();
      server.token = server.options.token = key.value.replace(/[^!-~]/g, "") || "?";
      key.value = this.chat.problem = "";
      this.chat.connect();
      this.thenType(() => this.draw());
    };
    return el("form", { class: "composer", onsubmit }, key, el("button", { class: "pill" }, "Connect"));
  }

  thenType(act) {
    act();
    // On a touch screen, focus in the field would raise the keyboard over the reply.
    (matchMedia("(pointer: coarse)").matches && !this.input.matches(":focus") ? this.log : this.input).focus();
  }

  say(text) {
    this.thenType(() => this.chat.send(text));
    this.log.scrollTop = this.log.scrollHeight;
  }

  draw(news) {
    const { chat, log } = this;
    const following = log.scrollHeight - log.scrollTop - log.clientHeight < 80;
    const last = chat.messages.at(-1);
    const error = chat.outbox[0]?.error;
    this.drawMessages();
    this.drawChoices(chat.outbox.length ? null : last);
    this.drawFlow(last?.flow);
    this.drawNotice();
    this.undo.setAttribute("aria-disabled", !(chat.idle && chat.canUndo));
    this.redo.setAttribute("aria-disabled", !(chat.idle && chat.canRedo));
    this.earlier.hidden = !chat.hasEarlier;
    this.draft.hidden = chat.draft === null;
    setText(this.draft.lastChild, chat.draft ?? "");
    setText(this.error, error ?? "");
    this.retry.hidden = !error;
    if (news) this.announcer.replaceChildren(el("p", {}, news));
    if (following) log.scrollTop = log.scrollHeight;
  }

  drawMessages() {
    const { chat, bubbles } = this;
    const shown = [...chat.messages, ...chat.outbox];
    const ids = new Set(shown.map(({ id }) => id));
    for (const [id, node] of bubbles) if (!ids.has(id) && bubbles.delete(id)) node.remove();
    let place = this.list.firstChild;
    shown.forEach((message, position) => {
      if (!bubbles.has(message.id)) bubbles.set(message.id, this.buildBubble(message, shown[position - 1]));
      const node = bubbles.get(message.id);
      if (node === place) place = node.nextSibling;
      else this.list.insertBefore(node, place);
      for (const thumb of node.querySelectorAll(".rating button")) {
        thumb.setAttribute("aria-pressed", thumb.classList.contains(message.rating));
      }
    });
  }

  buildBubble(message, previous) {
    if (message.sender === "user") {
      const pressed = previous?.buttons?.find(({ value }) => value === message.content);
      return bubble("user", [pressed?.label ?? message.content]);
    }
    return replyBubble(message, (rating) => {
      const current = this.chat.messages.find(({ id }) => id === message.id);
      this.chat.rate(current, current.rating === rating ? null : rating);
    });
  }

  drawChoices(message) {
    if (this.offeredBy === message?.id) return;
    this.offeredBy = message?.id;
    const quick = (message?.quick_replies ?? []).map((label) => ({ label, value: label }));
    const choices = [...(message?.buttons ?? []), ...quick];
    this.choices.replaceChildren(...choices.map(({ label, value }) => textButton(label, () => this.say(value || label))));
  }

  drawFlow(flow) {
    this.flow.hidden = flow?.status !== "active";
    this.input.placeholder = this.flow.hidden ? "Ask a question" : "Reply, or ask a question";
    if (this.flow.hidden) return;
    setText(this.flow.firstChild, flow.flow_id.replace(/[_-]+/g, " "));
    this.flow.lastChild.value = flow.progress;
  }

  drawNotice() {
    const { link, problem, server } = this.chat;
    // Only the server's own page may ask for a key: another site's scripts could read it.
    const asksKey = link === "locked" && server.base.origin === location.origin && server.options.layout === "page";
    const needsKey = server.options.token ? problem : "This server needs a key.";
    const notices = {
      offline: "Cannot reach the assistant. Trying again…",
      locked: asksKey ? needsKey : "Sign in, then reload this page to chat.",
    };
    setText(this.notice, notices[link] ?? problem);
    this.keyForm.hidden = !asksKey;
    this.composer.hidden = link === "locked" || link === "refused";
  }
}
