<template>
  <div
    class="rr"
    :class="{ 'rr-dark': dark, 'rr-window': ownsWindow, 'rr-away': away, 'rr-calm': !full && !presenting, 'rr-presenting': presenting, 'rr-touring': touring }"
    :role="ownsWindow ? 'main' : null"
    tabindex="-1"
    lang="en"
    data-lm-suppress-shortcuts="true"
  >
    <status-line />
    <tip />
    <refused-link v-if="linkRefusal" />
    <div v-else-if="state" class="rr-page">
      <page-header />
      <tour-panel v-if="touring" />
      <scenario-bar />
      <div class="rr-sidebar">
        <transport-panel />
        <presenter-bar v-if="presenting" />
        <settings-panel v-else-if="full" />
        <few-settings v-else />
      </div>
      <population-panel ref="population" />
      <charts-panel />
      <div v-show="explaining || (full && ownsWindow)" class="rr-theory">
        <primer-panel ref="primer" />
        <encounter-panel v-if="encounter" ref="encounter" />
        <game-panel v-if="portrait" />
        <button v-if="!ownsWindow" class="rr-fold" @click="foldTheory">Hide the explanations</button>
        <p class="rr-hint">
          Keys: Space or P plays and pauses, S steps, R resets, B goes back to the run before. The
          model is from Salahshour and Couzin, arXiv:2507.00858; this is an independent implementation.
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
const { NO_HISTORY, merged, lastGeneration, traced } = require("history");
const { listenToKeys } = require("keys");
const { clamp } = require("format");
const host = require("host");

const CHART_INTERVAL_MS = 125;
const LINK_INTERVAL_MS = 500;
const PANELS = ["StatusLine", "PageHeader", "PresenterBar", "ScenarioBar", "TransportPanel",
  "SettingsPanel", "FewSettings", "PopulationPanel", "ChartsPanel", "GamePanel", "EncounterPanel",
  "PrimerPanel", "TourPanel", "Tip", "RefusedLink"];

module.exports = {
  components: parts(...PANELS),
  mixins: [require("timeline"), require("way_back")],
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
    previous: Object.freeze([]), // the rows of the run before this one
    earnings: null,
    echarts: null,
    notice: null, // { text, at }, shown beside the control named `at`
    away: false, // the server, until the connection is back
    playing: false,
    speed: 60,
    colouring: null, // the server's choice, until the visitor makes one
    recent: false,
    predicting: false,
    zoomed: false, // the map of equilibria
    foot: "earnings", // or "rules" or "density", below the charts
    byClass: true, // or by personality, in the shares and earnings of a Mix
    full: host.wantsFullView(), // all controls and charts, and not only the few of the calm view
    featured: { control: null, chart: null }, // what the scenario's story speaks of
    presenting: false,
    touring: false,
    tourPlace: null, // how far the tour has come
    explaining: false, // the explanations were asked for
    dark: host.prefersDark(),
    ownsWindow: host.ownsWindow(),
  }),

  computed: {
    advancing() {
      return this.playing && !this.replay;
    },
    showsAll() {
      return this.full && !this.presenting;
    },
    // The tables of earnings and of rules, and the density of δ, each need a kind of run.
    feet() {
      const { two_by_two, bounded, game } = this.state ?? {};
      return [...(two_by_two ? ["earnings"] : []), ...(game?.rules ? ["rules"] : []), ...(bounded ? [] : ["density"])];
    },
    shownFoot() {
      if (!this.showsAll) return this.feet.find((foot) => foot === (this.featured.chart ?? "rules"));
      return this.feet.includes(this.foot) ? this.foot : this.feet[0];
    },
    wantsEarnings() {
      return this.shownFoot === "earnings" && (this.byClass ? "classes" : "personalities");
    },
    usableControls() {
      return this.state.controls.filter(({ name }) => !this.state.unused.includes(name));
    },
    // R, or else the game's last parameter, or else recognition.
    mainControl() {
      const named = (wanted) => this.usableControls.find(({ name }) => name === wanted);
      return named("R") ?? this.usableControls.findLast(({ of_game }) => of_game) ?? named("recognition");
    },
  },

  created() {
    this.connection = new Connection(this.send, this.describeView, this.onReply);
    this.player = new Player(this.connection, () => this.speed);
    Object.assign(this, { chartedAt: -Infinity, linkedAt: -Infinity, trace: [] });
    this.begin();
  },
  mounted() {
    if (this.ownsWindow) host.adoptWindow();
    this.stopListening = listenToKeys(this.ownsWindow ? document : this.$el, this);
  },
  beforeDestroy() {
    this.stopListening();
    this.player.stop();
    this.connection.close();
  },

  watch: {
    advancing(advancing) {
      if (advancing) return this.player.start();
      this.player.stop();
      this.look(); // the charts may be a few frames behind
    },
    colouring: "look",
    speed: "look",
    recent: "look",
    predicting: "look",
    zoomed: "look",
    wantsEarnings: "look",
    dark: {
      immediate: true,
      handler(dark) {
        if (this.ownsWindow) document.documentElement.style.colorScheme = dark ? "dark" : "light";
      },
    },
  },

  methods: {
    kind(personality) {
      return this.setup.personalities[personality];
    },
    // The legend is renewed with each frame, so wherever else a share shows, it is the legend's.
    shareOf({ column }, otherwise) {
      return this.frame.scale.kinds?.find((kind) => kind.column === column)?.share ?? otherwise;
    },
    feature({ control = null, chart = null }) {
      Object.assign(this, { featured: { control, chart }, foot: chart === "density" ? "density" : "earnings" });
    },
    // A link, or the lab's owner, may have chosen something that the calm view would hide.
    openWhatIsNeeded() {
      const { story, chosen, running, controls } = this.state;
      const isPlain = chosen.every((name) => name === "R" || name === "seed");
      if (story) this.feature(this.setup.scenarios.find(({ name }) => name === story));
      if (running || controls.some(({ own }) => own) || !(story || isPlain)) this.full = true;
    },
    async loadCharts() {
      if (!this.state || this.echarts) return;
      const { library } = await this.connection.ask("library");
      if (library) this.echarts = Object.freeze({ init: host.runLibrary(library.source).init });
    },

    // `at` names the place where a refusal of this request shows.
    async ask(action, value = null, { at = "page", topic = null, look = this.lookOfRun() } = {}) {
      const reply = await this.connection.ask(action, value, topic);
      this.noteWayBack(reply, action, look);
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
    async startScenario({ name, speed, colouring, control, chart }) {
      const { playing } = this;
      const look = this.lookOfRun();
      Object.assign(this, { speed, colouring: this.state.classes.length ? null : colouring });
      this.feature({ control, chart });
      const started = this.ask("scenario", name, { topic: "scenario", look });
      this.playing = true; // at once, so that a quick Pause is not overruled
      if ((await started).message) Object.assign(this, look, { playing });
    },
    // `a` and `b` hold the traits that change.
    explore(a, b) {
      return this.ask("encounter", { a, b }, { at: "encounter", topic: "encounter" });
    },
    async reveal(panel) {
      Object.assign(this, { explaining: true, presenting: false });
      await this.$nextTick();
      this.$refs[panel].$el.focus({ preventScroll: true });
      this.$refs[panel].$el.scrollIntoView();
    },
    foldTheory() {
      this.explaining = false;
      this.$el.focus();
    },

    describeView(action) {
      const now = performance.now();
      const busy = this.playing && action === "advance";
      // On a crowded server the charts give way, so that the population keeps its frames.
      const interval = clamp(4 * this.connection.delay, CHART_INTERVAL_MS, LINK_INTERVAL_MS);
      const charts = !busy || now - this.chartedAt >= interval;
      if (charts) this.chartedAt = now;
      const link = !(busy || (this.playing && action === "paint")) || now - this.linkedAt >= LINK_INTERVAL_MS;
      if (link) this.linkedAt = now;
      const has = (history) => ({ key: history.key, last: lastGeneration(history) });
      return {
        run: this.geometry?.run,
        version: this.state?.version,
        encounter: this.encounter?.version,
        portrait: this.portrait?.version,
        colouring: this.colouring,
        speed: this.speed === Infinity ? "top" : this.speed,
        link,
        recent: this.recent,
        zoomed: this.zoomed,
        history: charts ? has(this.history) : null,
        picture_first: !this.state,
        earnings: link && this.wantsEarnings,
        prediction: charts && this.predicting ? has(this.prediction) : null,
      };
    },

    onReply(reply, action) {
      for (const part of ["setup", "state", "geometry", "frame", "encounter", "portrait", "earnings"]) {
        if (reply[part]) this[part] = Object.freeze(reply[part]);
      }
      if (reply.state && !reply.state.two_by_two) this.encounter = this.portrait = this.earnings = null;
      if (reply.history) this.onHistory(reply.history);
      if (reply.prediction) this.prediction = merged(this.prediction, reply.prediction);
      this.onTimeline(reply);
      if (reply.way_back) this.keptRuns = reply.way_back.runs;
      const waitsForReplay = action === "advance" && reply.replay;
      if (reply.message && !waitsForReplay && ["open", "advance", "look", "library", "replay"].includes(action)) {
        this.notice = { text: reply.message, at: "page" };
        this.playing = false;
      }
      if (reply.prediction?.behind && !this.playing) this.look();
    },
    onHistory(update) {
      if (update.run !== this.history.run) {
        if (this.trace.length > 1) this.previous = this.trace;
        this.trace = [];
      }
      this.history = merged(this.history, update);
      this.trace = traced(this.trace, this.history);
    },
  },
};
</script>
