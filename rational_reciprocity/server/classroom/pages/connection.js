// A page's websocket, which opens again whenever it is lost.
/* global write */
/* exported Connection, PREFIX */

const PREFIX = document.documentElement.dataset.prefix; // the path under which a proxy shows us
const FOR_GOOD = 4000; // After a closing with this code, trying again would not help.
const PATIENCE_MS = 5000; // for a new socket, or for the answer to a message
const SILENCE_MS = 20000; // The server sends a view more often than this.

class Connection {
  // `onView` gets each view that the server sends. `onLoss` is called when a socket has ended,
  // and is told whether that is for good.
  constructor(path, onView, onLoss) {
    this.url = location.origin.replace("http", "ws") + PREFIX + path;
    this.onView = onView;
    this.onLoss = onLoss;
    this.socket = null;
    this.isLive = false;
    this.timer = null;
    // A phone that has slept may hold a socket that is dead without saying so.
    document.addEventListener("visibilitychange", () => {
      if (!document.hidden) this.reopen();
    });
    this.open();
  }

  send(message) {
    this.socket.send(JSON.stringify(message));
    this.after(PATIENCE_MS, () => this.lose({}));
  }

  reopen() {
    this.isLive = false;
    this.onLoss(false);
    this.open();
  }

  open() {
    this.dropSocket();
    this.socket = new WebSocket(this.url);
    this.socket.onmessage = ({ data }) => this.receive(JSON.parse(data));
    this.socket.onclose = (closing) => this.lose(closing);
    this.after(PATIENCE_MS, () => this.lose({}));
  }

  receive(view) {
    this.after(SILENCE_MS, () => this.lose({}));
    if (!this.isLive) write("connection", "");
    this.isLive = true;
    this.onView(view);
  }

  lose({ code, reason }) {
    this.dropSocket();
    this.isLive = false;
    write("connection", reason || "No connection. Trying again…");
    const isForGood = code === FOR_GOOD;
    this.onLoss(isForGood);
    if (isForGood) {
      clearTimeout(this.timer);
    } else {
      // The delay varies, so that a whole class does not return at the same moment.
      this.after(1000 + 1000 * Math.random(), () => this.open());
    }
  }

  dropSocket() {
    if (!this.socket) return;
    this.socket.onmessage = null;
    this.socket.onclose = null;
    this.socket.close();
  }

  after(milliseconds, action) {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, milliseconds);
  }
}
