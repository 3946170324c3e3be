// The part of LabPage that offers the way back to a run. The server keeps the run itself, and the
// page keeps how it was shown.
const LOOK_OF_RUN = ["speed", "colouring", "featured", "foot", "previous"];
const MOVING_ON = ["set", "paint", "rewind"];

module.exports = {
  data: () => ({
    keptRuns: [], // each has a number and a label, and the latest comes first
    note: null, // { text, dropped, painted }, on what the visitor's last choice did to the run
  }),
  created() {
    this.keptLooks = new Map(); // by the run's number
  },
  methods: {
    lookOfRun() {
      return Object.fromEntries(LOOK_OF_RUN.map((name) => [name, this[name]]));
    },
    // `look` is that of the page before the action.
    noteWayBack(reply, action, look) {
      const wayBack = reply.way_back;
      if (!wayBack) {
        if (MOVING_ON.includes(action) && reply.frame && !reply.message) this.note = null;
        return;
      }
      // A second Reset drops nothing more, so the note of the first still holds.
      if (wayBack.note || action !== "reset") this.note = wayBack.note;
      if (wayBack.kept) this.keptLooks.set(wayBack.kept, look);
      for (const number of this.keptLooks.keys()) {
        if (!wayBack.runs.some((run) => run.number === number)) this.keptLooks.delete(number);
      }
    },
    async goBack(run = this.keptRuns[0]) {
      if (!run || this.isGoingBack) return;
      const look = this.keptLooks.get(run.number);
      this.playing = false;
      this.isGoingBack = true;
      const reply = await this.ask("back", run.number);
      this.isGoingBack = false;
      if (!reply.message) Object.assign(this, look);
    },
  },
};
