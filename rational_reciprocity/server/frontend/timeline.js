// The part of LabPage that opens a run, winds it back, and returns to it after a reload.
const { saveRun, savedRun, savePrevious, savedPrevious, showInAddressBar } = require("saved");
const { count } = require("format");

const LOOK = ["playing", "recent", "predicting", "presenting", "foot", "full", "featured", "touring", "tourPlace"];

module.exports = {
  data: () => ({
    links: null, // to the run that is shown, and to the whole run while it is wound back
    replay: null, // { generation, goal }, while the server follows a recipe
    seeking: null, // the generation to which the visitor is dragging
    returning: false,
    greeting: "", // says that the run is back
    linkRefusal: "", // shown in place of the lab, if the address asks for a game that it lacks
  }),
  computed: {
    // What `returnTo` needs to bring this run back.
    bookmark() {
      const { shown, whole, generation } = this.links;
      return { link: whole ?? shown, rewoundTo: whole ? generation : null };
    },
    memory() {
      if (!this.links || this.returning || this.replay || this.linkRefusal) return null;
      const look = Object.fromEntries(LOOK.map((name) => [name, this[name]]));
      // A page that is still as the lab started it should start as a restarted lab wants.
      const isUntouched = this.bookmark.link === this.bareLink;
      return { ...this.bookmark, ...(isUntouched && { link: "" }), look };
    },
  },
  watch: {
    memory(memory) {
      if (memory && this.ownsWindow) saveRun(memory);
    },
    previous(rows) {
      if (this.ownsWindow) savePrevious(rows);
    },
  },
  methods: {
    async begin() {
      const saved = this.ownsWindow && savedRun();
      this.previous = Object.freeze(saved ? savedPrevious() : []);
      const query = this.ownsWindow ? location.search + location.hash : "";
      this.startsBare = !(saved ? saved.link : query);
      if (!saved) {
        const opening = this.$watch("state", () => (opening(), this.openWhatIsNeeded()));
        return this.open(query);
      }
      this.returning = true;
      await this.returnTo(saved);
      this.returning = false;
      if (this.notice || !this.state) return;
      Object.assign(this, saved.look);
      const { generation } = this.frame;
      if (generation) this.greeting = `Your run is back, at generation ${count(generation)}.`;
    },
    async returnTo({ link, rewoundTo }) {
      await this.open(link);
      if (rewoundTo !== null && !this.notice) await this.rewind(rewoundTo);
    },
    async open(query) {
      Object.assign(this, { playing: false, note: null });
      const reply = await this.connection.ask("open", query);
      const { view } = reply;
      if (view) Object.assign(this, { colouring: view.colouring, speed: view.speed === "top" ? Infinity : view.speed });
      this.loadCharts();
      await this.arrival();
      return reply;
    },
    leaveRefusedLink() {
      Object.assign(this, { linkRefusal: "", notice: null, bareLink: this.links.shown });
      showInAddressBar(this.links.shown);
      this.$el.focus();
    },
    async rewind(generation) {
      Object.assign(this, { playing: false, seeking: generation });
      await this.ask("rewind", generation, { topic: "rewind" });
      await this.arrival();
      if (this.seeking === generation) this.seeking = null;
    },
    // The server replays for one turn at each request, so others get theirs in between.
    arrival() {
      const takeTurns = async () => {
        while (this.replay) await this.connection.ask("replay");
      };
      return (this.arriving ??= takeTurns().finally(() => (this.arriving = null)));
    },
    onTimeline({ frame, replay, links, state, unknown_game, message }) {
      if (unknown_game) this.linkRefusal = message;
      if (frame || replay) this.replay = replay ?? null;
      if (replay) this.arrival();
      if (!links) return;
      this.links = Object.freeze({ ...links, generation: frame.generation });
      if (!this.addressed && this.startsBare) this.bareLink = links.shown;
      // The address keeps what was typed until something happens, and holds still during play.
      this.addressed ??= links.shown;
      if (this.ownsWindow && links.shown !== this.addressed && (state || !this.playing)) {
        showInAddressBar((this.addressed = links.shown));
      }
    },
  },
};
