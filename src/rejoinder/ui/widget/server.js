// The HTTP side of the server: who the visitor is, and what this browser remembers.

class Refusal extends Error {
  constructor(status, body) {
    super(body.message || `The server answered ${status}.`);
    this.status = status;
  }
}

class Server {
  constructor(base, options) {
    this.base = base;
    this.options = options;
    this.storageKey = `rejoinder ${base} ${options.agent}`;
    try {
      this.saved = JSON.parse(localStorage.getItem(this.storageKey)) || {};
    } catch {
      this.saved = {};
    }
    this.token = options.token || (options.tokenUrl ? null : this.saved.guest);
  }

  save(values) {
    Object.assign(this.saved, values);
    try {
      localStorage.setItem(this.storageKey, JSON.stringify(this.saved));
    } catch {
      // With storage blocked, the conversation lasts as long as the page.
    }
  }

  async call(path, body) {
    if (!this.token && this.options.tokenUrl) await this.renewToken();
    try {
      return await this.request(path, body);
    } catch (error) {
      if (error.status !== 401) throw error;
      await this.renewToken(error);
      return this.request(path, body);
    }
  }

  async renewToken(refusal) {
    const { token, tokenUrl } = this.options;
    if (tokenUrl) {
      this.token = (await fetchJson(tokenUrl, { method: "POST" })).token;
    } else if (token) {
      // A known user must not turn into a guest.
      throw refusal;
    } else {
      this.token = (await this.request("api/v1/tokens/guest", {})).token;
      this.save({ guest: this.token });
    }
  }

  request(path, body) {
    const headers = this.token ? { Authorization: `Bearer ${this.token}` } : {};
    const post = body && { method: "POST", body: JSON.stringify(body) };
    if (post) headers["Content-Type"] = "application/json";
    return fetchJson(new URL(path, this.base), { headers, credentials: "omit", ...post });
  }

  openSocket() {
    return new WebSocket(new URL("ws", this.base).href.replace(/^http/, "ws"));
  }
}

async function fetchJson(url, options) {
  const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(30000), ...options });
  const body = await response.json().catch(() => ({}));
  if (!response.ok) throw new Refusal(response.status, body);
  return body;
}
