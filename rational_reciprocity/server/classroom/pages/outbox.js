// Keeps a student's latest choice until the server has answered it.
/* global recall, remember */
/* exported Outbox */

const ANSWER_MS = 3000; // A socket that takes longer is taken for dead.

class Outbox {
  constructor(connection, lesson) {
    this.connection = connection;
    this.name = `choice-${lesson}`; // under which the tab remembers it
    this.waiting = recall(this.name); // the message that has no answer yet, or null
    this.lastTap = this.waiting?.tap ?? 0;
    this.isSent = false; // whether it went out on the present socket
    this.isBlocked = false; // whether the server cannot save anything for now
    this.timer = null;
  }

  add(round, choice) {
    this.lastTap += 1;
    this.keep({ round: round.number, key: round.key, choice, tap: this.lastTap });
    this.flush();
  }

  // The choice that is on its way to this round, or null.
  choiceFor(round) {
    return this.waiting?.key === round.key ? this.waiting.choice : null;
  }

  hear(view) {
    this.isBlocked = view.blocked;
    if (this.waiting?.tap === view.answered) this.keep(null);
    if (view.blocked) this.markUnsent();
    this.flush();
  }

  markUnsent() {
    this.isSent = false;
    clearTimeout(this.timer);
  }

  keep(message) {
    this.waiting = message;
    remember(this.name, message);
    this.markUnsent();
  }

  flush() {
    const canSend = this.connection.isLive && !this.isBlocked;
    if (!this.waiting || this.isSent || !canSend) return;
    this.connection.send(this.waiting);
    this.isSent = true;
    this.timer = setTimeout(() => this.connection.reopen(), ANSWER_MS);
  }
}
