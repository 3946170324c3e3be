// Talks to the server, with one request under way at a time, so that nothing can pile up.
const PATIENCE_MS = 20000; // a reply can be lost when the network drops

const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

class Connection {
  // `describeView` says what the page shows and already has; `onReply` gets every reply.
  constructor(send, describeView, onReply) {
    Object.assign(this, { send, describeView, onReply });
    this.name = Math.random().toString(36).slice(2); // a notebook can show one lab twice
    this.count = 0;
    this.waiting = [];
    this.current = null;
  }

  get busy() {
    return this.current !== null;
  }

  // A request replaces the waiting one before it if both have the same topic, as in a drag.
  ask(action, value = null, topic = null) {
    return new Promise((resolve) => {
      const last = this.waiting.at(-1);
      if (topic && last?.topic === topic) this.waiting.pop().resolve({});
      this.waiting.push({ action, value, topic, resolve });
      this.sendNext();
    });
  }

  sendNext() {
    if (this.busy || !this.waiting.length) return;
    this.current = { ...this.waiting.shift(), id: `${this.name}-${this.count++}` };
    const { id, action, value } = this.current;
    this.timer = setTimeout(() => this.receive({ id, lost: true }), PATIENCE_MS);
    this.send({ id, action, value, view: this.describeView(action) });
  }

  receive(reply, buffers = []) {
    if (reply.id !== this.current?.id) return;
    clearTimeout(this.timer);
    (reply.buffer_paths ?? []).forEach(([part, key], i) => (reply[part][key] = bytesOf(buffers[i])));
    const { action, resolve } = this.current;
    this.current = null;
    this.onReply(reply, action);
    resolve(reply);
    this.sendNext();
  }

  close() {
    clearTimeout(this.timer);
    this.waiting = [];
  }
}

module.exports = { Connection, bytesOf };
