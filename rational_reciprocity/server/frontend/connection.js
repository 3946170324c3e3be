// Talks to the server, with one request under way at a time, so that nothing can pile up.
const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

class Connection {
  // `describeView` says what the page shows and already has; `onReply` gets every reply.
  constructor(send, describeView, onReply) {
    Object.assign(this, { send, describeView, onReply });
    this.name = Math.random().toString(36).slice(2); // a notebook can show one lab twice
    this.count = 0;
    this.waiting = [];
    this.current = null;
    this.closed = false;
    this.generation = 0; // of the latest frame
    this.delay = 0; // the milliseconds that the latest reply took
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
    if (this.closed || this.busy || !this.waiting.length) return;
    this.current = { ...this.waiting.shift(), id: `${this.name}-${this.count++}` };
    const { id, action, value } = this.current;
    this.request = { id, action, value, view: this.describeView(action) };
    this.sentAt = performance.now();
    this.send(this.request);
  }

  // The request or its reply may be lost. The server knows the id, and will not act twice.
  resend() {
    if (this.busy && !this.closed) this.send(this.request, true);
  }

  awaits(reply) {
    return !this.closed && this.busy && reply.id === this.current.id;
  }

  receive(reply, buffers = []) {
    if (!this.awaits(reply)) return;
    (reply.buffer_paths ?? []).forEach(([part, key], i) => (reply[part][key] = bytesOf(buffers[i])));
    const { action, resolve } = this.current;
    this.current = null;
    this.delay = performance.now() - this.sentAt;
    this.generation = reply.frame?.generation ?? this.generation;
    this.onReply(reply, action);
    resolve(reply);
    this.sendNext();
  }

  close() {
    this.closed = true;
    this.waiting = [];
  }
}

module.exports = { Connection, bytesOf };
