<template>
  <div
    class="rr"
    :class="{ 'rr-dark': dark, 'rr-window': ownsWindow }"
    tabindex="-1"
    lang="en"
    data-lm-suppress-shortcuts="true"
  >
    <div v-if="state" class="rr-page">
      <page-header />
      <scenario-bar />
      <div class="rr-sidebar">
        <transport-panel />
        <settings-panel />
      </div>
      <population-panel ref="population" />
      <charts-panel />
      <div class="rr-theory">
        <primer-panel ref="primer" />
        <encounter-panel ref="encounter" />
        <game-panel />
        <p class="rr-hint">
          Keys: Space or P plays and pauses, S steps, R resets. The model is from Salahshour and
          Couzin, arXiv:2507.00858; this is an independent implementation.
        </p>
      </div>
    </div>
    <p v-else class="rr-waiting" role="status">{{ notice ? notice.text : "Starting the lab…" }}</p>
  </div>
</template>

<script>
// Holds the page's state, which every panel reads as `lab`, and turns gestures into requests.
const { Connection } = require("connection");
const { Player } = require("player");
const { NO_HISTORY, merged, lastGeneration } = require("history");
const host = require("host");

const CHART_INTERVAL_MS = 125;
const PANELS = ["PageHeader", "ScenarioBar", "TransportPanel", "SettingsPanel", "PopulationPanel",
  "ChartsPanel", "GamePanel", "EncounterPanel", "PrimerPanel"];

module.exports = {
  components: Object.fromEntries(PANELS.map((name) => [name, require(name)])),
  props: ["send"],
  provide() {
    return { lab: this };
  },
  data: () => ({
    setup: null, // what never changes: scenarios and colours
    state: null, // the parameters, their controls and the game
    geometry: null,
    frame: null,
    encounter: null, // one pair of agents
    portrait: null, // their class, over the whole range of δ
    history: NO_HISTORY,
    prediction: NO_HISTORY,
    echarts: null,
    notice: null, // { text, at }, shown beside the control named `at`
    playing: false,
    speed: 60,
    colouring: null, // the server's choice, until the visitor makes one
    recent: false,
    predicting: false,
    zoomed: false, // the map of equilibria
    dark: host.prefersDark(),
    ownsWindow: host.ownsWindow(),
  }),

  created() {
    this.connection = new Connection(this.send, this.describeView, this.onReply);
    this.player = new Player(this.connection, () => this.speed);
    this.chartedAt = -Infinity;
    this.open();
  },
  mounted() {
    this.keyboard = this.ownsWindow ? document : this.$el;
    this.keyboard.addEventListener("keydown", this.onKey);
  },
  beforeDestroy() {
    this.keyboard.removeEventListener("keydown", this.onKey);
    this.player.stop();
    this.connection.close();
  },

  watch: {
    playing(playing) {
      if (playing) return this.player.start();
      this.player.stop();
      this.look(); // the charts may be a few frames behind
    },
    colouring: "look",
    recent: "look",
    predicting: "look",
    zoomed: "look",
    dark: {
      immediate: true,
      handler(dark) {
        if (this.ownsWindow) document.documentElement.style.colorScheme = dark ? "dark" : "light";
      },
    },
  },

  methods: {
    async open() {
      const reply = await this.connection.ask("open", this.ownsWindow ? location.search : "");
      if (reply.lost) return this.open();
      while (this.state && !this.echarts) {
        const { library } = await this.connection.ask("library");
        if (library) this.echarts = Object.freeze({ init: host.runLibrary(library.source).init });
        else if (!this.notice?.lost) return;
      }
    },

    // `at` names the place where a refusal of this request shows.
    async ask(action, value = null, { at = "page", topic = null } = {}) {
      const reply = await this.connection.ask(action, value, topic);
      if (reply.message) this.notice = { text: reply.message, at };
      else if (reply.frame) this.notice = null;
      return reply;
    },
    look() {
      return this.connection.ask("look", null, "look");
    },
    set(name, value) {
      return this.ask("set", { [name]: value }, { at: name, topic: name });
    },
    step() {
      this.playing = false;
      this.ask("advance", 1);
    },
    reset() {
      this.playing = false;
      this.ask("reset", null, { topic: "reset" });
    },
    async startScenario({ name, speed, colouring }) {
      Object.assign(this, { speed, colouring: this.state.classes.length ? null : colouring });
      const reply = await this.ask("scenario", name, { topic: "scenario" });
      if (reply.frame && !reply.message) this.playing = true;
    },
    // `a` and `b` hold the traits that change.
    explore(a, b) {
      return this.ask("encounter", { a, b }, { at: "encounter", topic: "encounter" });
    },
    reveal(panel) {
      this.$refs[panel].$el.focus({ preventScroll: true });
      this.$refs[panel].$el.scrollIntoView();
    },

    describeView(action) {
      const now = performance.now();
      const busy = this.playing && action === "advance";
      const charts = !busy || now - this.chartedAt >= CHART_INTERVAL_MS;
      if (charts) this.chartedAt = now;
      const has = (history) => ({ key: history.key, last: lastGeneration(history) });
      return {
        run: this.geometry?.run,
        version: this.state?.version,
        encounter: this.encounter?.version,
        portrait: this.portrait?.version,
        colouring: this.colouring,
        recent: this.recent,
        zoomed: this.zoomed,
        history: charts ? has(this.history) : null,
        prediction: charts && this.predicting ? has(this.prediction) : null,
      };
    },

    onReply(reply, action) {
      for (const part of ["setup", "state", "geometry", "frame", "encounter", "portrait"]) {
        if (reply[part]) this[part] = Object.freeze(reply[part]);
      }
      for (const part of ["history", "prediction"]) {
        if (reply[part]) this[part] = merged(this[part], reply[part]);
      }
      if (reply.lost) this.notice = { text: "The server is not answering.", at: "page", lost: true };
      else if (this.notice?.lost) this.notice = null;
      if (reply.message && ["open", "advance", "look", "library"].includes(action)) {
        this.notice = { text: reply.message, at: "page" };
        this.playing = false;
      }
      if (reply.prediction?.behind && !this.playing) this.look();
      if (reply.state && action !== "open" && this.ownsWindow) host.showInAddressBar(reply.state.link);
    },

    onKey(event) {
      const plain = !(event.ctrlKey || event.metaKey || event.altKey);
      if (!this.state || !plain || event.target.closest("input[type=text], select")) return;
      const key = event.key.toLowerCase();
      const freeSpace = key === " " && !event.target.closest("button, summary, [type=checkbox]");
      if (key === "p" || freeSpace) this.playing = !this.playing;
      else if (key === "s") this.step();
      else if (key === "r") this.reset();
      else return;
      event.preventDefault();
    },
  },
};
</script>
