// Paces a run. The page asks for generations only when it has painted the last frame, so a slow
// browser sees fewer frames, and a hidden or closed tab costs the server nothing.
const SHORTEST_FRAME_MS = 15;
const LONGEST_DEBT_S = 0.5; // generations that are later than this are not made up for
const AS_MANY_AS_FIT = 100000;

class Player {
  constructor(connection, getSpeed) {
    Object.assign(this, { connection, getSpeed });
    this.animation = null;
  }

  start() {
    Object.assign(this, { owed: 1, askedAt: -Infinity, countedAt: performance.now() });
    const onPaint = () => {
      this.painted = true;
      this.animation = requestAnimationFrame(onPaint);
      this.advance();
    };
    this.stop();
    onPaint();
  }

  stop() {
    cancelAnimationFrame(this.animation);
    this.animation = null;
  }

  advance() {
    const now = performance.now();
    const ready = this.painted && !this.connection.busy && now - this.askedAt >= SHORTEST_FRAME_MS;
    if (this.animation === null || !ready) return;

    const speed = this.getSpeed();
    const due = this.owed + (speed * (now - this.countedAt)) / 1000;
    this.owed = speed === Infinity ? AS_MANY_AS_FIT : Math.min(due, 1 + speed * LONGEST_DEBT_S);
    this.countedAt = now;
    const generations = Math.floor(this.owed);
    if (!generations) return;

    Object.assign(this, { owed: this.owed - generations, askedAt: now, painted: false });
    const wanted = this.connection.generation + generations;
    this.connection.ask("advance", generations).then(({ frame }) => {
      // A busy server does what fits into a turn, and the rest is still owed.
      if (frame && speed === this.getSpeed() && this.askedAt === now) {
        this.owed += Math.max(0, wanted - frame.generation);
      }
      this.advance();
    });
  }
}

module.exports = { Player };
