// The conversation's state, kept in step with the server across lost connections.

const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const turnId = (message) => message.id.replace(/-(user|bot)$/, "");
const isGone = (error) => error.status === 403 || error.status === 404;

class Conversation {
  messages = [];
  outbox = []; // The first is on its way, unless it has failed.
  draft = null; // The reply so far.
  link = "connecting"; // Or online, offline, locked, refused.
  problem = "";
  failures = 0;

  constructor(server, changed) {
    this.server = server;
    this.changed = changed; // Takes what a screen reader should hear, if anything.
    this.id = server.saved.session;
  }

  async connect() {
    const attempt = this.disconnect();
    try {
      const loaded = await this.load();
      if (attempt !== this.attempt) return;
      Object.assign(this, loaded);
      this.server.save({ session: this.id });
      const socket = (this.socket = this.server.openSocket());
      socket.onopen = () => this.transmit("subscribe", { token: this.server.token || undefined });
      socket.onmessage = (event) => this.changed(this.hear(JSON.parse(event.data)));
      socket.onclose = () => this.retryLater();
    } catch (error) {
      if (attempt !== this.attempt) return;
      if (!this.failures) console.warn("Rejoinder:", error.status ? error.message : UNREACHABLE);
      if (!error.status || error.status >= 429 || error.passing) return this.retryLater();
      this.link = error.status === 401 ? "locked" : "refused";
      this.problem = error.message;
    }
    this.changed();
  }

  disconnect() {
    clearTimeout(this.timer);
    if (this.socket) {
      this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
      this.socket.close();
    }
    this.socket = this.draft = null;
    if (this.link !== "offline") this.link = "connecting";
    return (this.attempt = {});
  }

  retryLater() {
    this.disconnect();
    this.link = "offline";
    const pause = Math.min(10000, 400 * 2 ** this.failures++) * (0.5 + Math.random() / 2);
    this.timer = setTimeout(() => this.connect(), pause);
    this.changed();
  }

  async load() {
    let problem = this.id ? "" : this.problem;
    if (this.id) {
      try {
        return await this.history(this.id);
      } catch (error) {
        if (!isGone(error)) throw error;
        if (this.messages.length) problem = "The earlier conversation has expired, so this is a new one.";
      }
    }
    const started = await this.server.call("api/conversations/start", { bot_id: this.server.options.agent });
    try {
      return { ...(await this.history(started.session_id)), problem };
    } catch (error) {
      // It was deleted at once, or the token is now another guest's. The next start may last.
      error.passing = isGone(error);
      throw error;
    }
  }

  async history(id, before = "") {
    const page = await this.server.call(`api/conversations/${id}/history?before=${encodeURIComponent(before)}`);
    return { id, messages: page.messages, hasEarlier: page.has_more };
  }

  showEarlier() {
    return this.attempting(async () => {
      const first = this.messages[0];
      const page = await this.history(this.id, first.timestamp);
      if (first !== this.messages[0]) return;
      Object.assign(this, page, { messages: [...page.messages, ...this.messages] });
    });
  }

  rate(message, rating) {
    return this.attempting(async () => {
      await this.server.call(`api/v1/session/${this.id}/feedback`, { turn: message.turn, rating });
      message.rating = rating;
      return rating ? "Thank you for the feedback." : "Rating removed.";
    });
  }

  async attempting(work) {
    try {
      this.changed(await work());
    } catch (error) {
      this.problem = error.status ? error.message : "That did not reach the server. Try again.";
      this.changed();
    }
  }

  restart() {
    Object.assign(this, { id: null, messages: [], outbox: [], problem: "" });
    this.canUndo = this.canRedo = this.hasEarlier = false;
    this.connect();
    this.changed("New conversation.");
  }

  send(content) {
    this.outbox = [...this.outbox.filter((sent) => !sent.error), { id: randomKey(), sender: "user", content }];
    this.problem = "";
    this.flush();
    this.changed();
  }

  resend() {
    this.outbox[0].error = null;
    this.flush();
    this.changed();
  }

  get idle() {
    return this.link === "online" && this.outbox.every((sent) => sent.error);
  }

  // The key makes it safe to send again what a lost connection may have delivered.
  flush() {
    const [next] = this.outbox;
    if (this.link !== "online" || !next || next.error || this.draft !== null) return;
    this.draft = "";
    const bot_id = this.server.options.agent;
    this.transmit("message", { content: next.content, idempotency_key: next.id, stream: true, bot_id });
  }

  transmit(type, fields) {
    this.socket.send(JSON.stringify({ type, session_id: this.id, ...fields }));
  }

  hear(frame) {
    if (frame.type === "delta" && this.draft !== null) this.draft += frame.content;
    if (frame.type === "message") return this.hearMessage(frame);
    if (frame.type === "status" && frame.session_id) return this.hearStatus(frame);
    if (frame.type === "error") return this.hearError(frame);
  }

  hearMessage(message) {
    // A turn taken elsewhere arrives as its question and then its reply; our own, as the reply alone.
    const ours = this.draft !== null && message.sender === "bot" && this.foreign !== turnId(message);
    this.foreign = message.sender === "user" && turnId(message);
    if (ours) {
      this.keep({ ...this.outbox.shift(), id: `${turnId(message)}-user`, turn: message.turn });
      this.draft = null;
      this.flush();
    }
    this.keep(message);
    this.canUndo = message.turn > 0;
    this.canRedo = false;
    if (message.sender === "bot") return message.content;
  }

  hearStatus(frame) {
    if (frame.status === "deleted") return void this.connect();
    const head = frame.turn ?? 0;
    this.canUndo = frame.undo_available;
    this.canRedo = frame.redo_available;
    if (frame.status === "undone") {
      this.messages = this.messages.filter((message) => message.turn <= head);
      return "The last message was undone.";
    }
    if (frame.status === "redone") {
      frame.messages.forEach((message) => this.keep(message));
      return `Redone. ${frame.messages.at(-1)?.content ?? ""}`;
    }
    // Something happened between reading the history and subscribing.
    if (head !== (this.messages.at(-1)?.turn ?? 0) && !this.failures++) return void this.connect();
    if (frame.status === "subscribed") {
      this.link = "online";
      this.flush();
    }
    this.failures = 0;
  }

  hearError({ error, message }) {
    if (this.link !== "online" || error === "unauthorized" || error === "forbidden") return this.retryLater();
    if (error === "conversation_ended") {
      // What had no reply is sent again, to a new conversation.
      this.id = null;
      this.problem = "The earlier conversation has ended, so this is a new one.";
      this.connect();
    } else if (this.draft === null) {
      this.problem = message;
    } else {
      this.draft = null;
      this.outbox[0].error = message;
    }
  }

  keep(message) {
    if (this.messages.some(({ id }) => id === message.id)) return;
    this.messages = [...this.messages, message].sort((a, b) => a.turn - b.turn);
  }
}

const UNREACHABLE = "the server is down, or this page's origin is not in its REJOINDER_ALLOWED_ORIGINS.";
