// Watches the kernel that holds the lab, and brings the page back when that is lost.
// Time is counted in ticks, so that the hours which a laptop sleeps are not taken for silence.
const TICK_MS = 200;
const ticks = (seconds) => (1000 * seconds) / TICK_MS;

const QUIET = ticks(3); // with no word for this long, ask the kernel whether it is there
const SILENT = ticks(7); // by now it should have said so
const BLIP = ticks(2); // a shorter drop is not worth a message
const DEAF = ticks(5); // for this long the server answers, but not on the socket
const OVERDUE = ticks(5);
const FETCH_MS = 2000;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function serverAnswers(patience = FETCH_MS) {
  try {
    const options = { cache: "no-store", signal: AbortSignal.timeout(patience) };
    const response = await fetch(`${solara.rootPath}/readyz`, options);
    return (await response.json()).status === "ok"; // a proxy's own page does not count
  } catch {
    return false;
  }
}

// A reload with no server would leave the browser's error page, from which nothing returns.
async function reloadWhenAnswered() {
  while (!(await serverAnswers(5 * FETCH_MS))) await pause(1000);
  location.reload();
}

// Solara would cover the page at each drop, and shut the kernel down if that is slow to answer.
// `onChange` hears of the connection instead. Returns a function that undoes this.
function silenceSolara(kernel, onChange = () => {}) {
  const signal = kernel?.connectionStatusChanged ?? {};
  signal.emit = onChange;
  return () => delete signal.emit;
}

class Watch {
  // `model` is the widget's, and `page` the LabPage.
  constructor(model, page) {
    Object.assign(this, { model, page, watching: true, dropped: false });
    this.hear();
    this.run();
  }

  get kernel() {
    return this.model.widget_manager.kernel;
  }

  async run() {
    while (this.watching) {
      await pause(TICK_MS);
      if (this.watching && !document.hidden) await this.tick();
    }
  }

  hear() {}

  stop() {
    this.watching = false;
  }
}

// Jupyter reconnects by itself, and only its user can start a lab in a new kernel.
class NotebookWatch extends Watch {
  tick() {
    const wasDropped = this.dropped;
    this.dropped = this.kernel?.connectionStatus === "connecting";
    if (!this.model.comm_live || this.model.comm?.jsServicesComm?.isDisposed) {
      this.stop();
      this.page.connection.close();
      Object.assign(this.page, { playing: false, away: true });
    } else if (wasDropped && !this.dropped) this.page.connection.resend();
  }
}

// The kernel never waits for the model, so a slow request does not look like a lost server.
class ServerWatch extends Watch {
  constructor(model, page) {
    super(model, page);
    this.restoreSolara = silenceSolara(this.kernel, () => this.noteDrop());
    if (!this.kernel) this.stop(); // an unknown Solara, which must look after itself
  }

  hear() {
    Object.assign(this, { quiet: 0, deaf: 0, asking: false });
    if (this.watching) this.page.away = false;
  }

  stop() {
    super.stop();
    this.restoreSolara();
  }

  async tick() {
    const { kernel } = this;
    this.quiet++;
    if (kernel.status === "dead") return this.startOver();
    // Solara lets go of the kernel as the visitor leaves, and a reload would hold them back.
    if (kernel.isDisposed) return this.quiet > QUIET + SILENT && this.startOver();
    if (kernel.connectionStatus !== "connected") return this.reconnect();

    if (!this.asking && (this.dropped || this.quiet > QUIET)) this.askKernel();
    this.repeatIfOverdue();
    if (this.quiet <= SILENT) return;
    this.page.away = true;
    this.deaf = (await serverAnswers(5 * FETCH_MS)) ? this.deaf + 1 : 0;
    if (this.deaf > DEAF) this.startOver();
  }

  noteDrop() {
    if (!this.dropped) Object.assign(this, { dropped: true, quiet: 0, tries: 0, retryAt: 0 });
    this.asking = false;
  }

  // Left to itself the kernel waits up to half a minute between tries, and gives up after seven.
  async reconnect() {
    this.noteDrop();
    if (this.quiet > BLIP) this.page.away = true;
    if (performance.now() < this.retryAt) return;
    const askedAt = performance.now();
    const answers = await serverAnswers();
    this.quiet += ticks((performance.now() - askedAt) / 1000);
    if (!answers) return this.quiet > SILENT && pause(1000);
    if (this.kernel.connectionStatus === "connected" || this.kernel.isDisposed) return;
    this.retryAt = performance.now() + 1000 * Math.min(++this.tries, 10);
    this.kernel.reconnect().catch(() => {});
  }

  async askKernel() {
    this.asking = true;
    const reply = await this.kernel.requestCommInfo({}).catch(() => null);
    if (!reply || !this.watching) return;
    if (!(this.model.model_id in reply.content.comms)) return this.startOver();
    this.hear();
    if (!this.dropped) return;
    this.dropped = false;
    this.page.connection.resend();
    this.model.widget_manager.fetchAll?.(); // as Solara would, for other widgets on the page
  }

  repeatIfOverdue() {
    const { current } = this.page.connection;
    if (current !== this.awaited) Object.assign(this, { awaited: current, waited: 0, due: OVERDUE });
    if (!current || ++this.waited < this.due) return;
    this.due *= 2;
    this.page.connection.resend();
  }

  // The new page finds the run where LabPage has saved it.
  startOver() {
    this.watching = false;
    this.page.away = true;
    this.page.connection.close();
    reloadWhenAnswered();
  }
}

module.exports = { NotebookWatch, ServerWatch, reloadWhenAnswered, silenceSolara };
