<template>
  <tour-step title="Take away their sight" :action="action" @act="act">
    <p>
      So far, every agent could see its partner's δ. {{ isRevisit ? "This run went on from your first, at" : "Here is your first run again, at" }}
      {{ percent(before.cooperation) }} cooperation.
    </p>
    <p><b>Blindfold the agents,</b> so that each must assume that its partner is average.</p>
    <template #scene><tour-lattice :ready="ready" /></template>
    <template v-if="ended" #result>
      <p>
        <b>Cooperation went from {{ percent(before.cooperation) }} to {{ percent(now.cooperation) }}.</b>
        Light blue can no longer tell friend from foe. At first it helps everyone, and is robbed. Once
        defectors are common, it helps nobody.
      </p>
    </template>
  </tour-step>
</template>

<script>
// Goes on from the end of the first run, with no recognition.
const { percent } = require("format");
const { keeping } = require("tour_notes");

const [SPEED, GENERATIONS] = [30, 200];

module.exports = {
  components: parts("TourLattice", "TourStep"),
  inject: ["lab", "tour"],
  mixins: [keeping(() => ({ changes: null, endedAt: 0 }))],
  data() {
    return { before: this.tour.place.takeover, isRevisit: false, ready: false, started: false };
  },
  computed: {
    now() {
      return this.lab.history.now;
    },
    end() {
      return this.before.generation + GENERATIONS;
    },
    ended() {
      return this.ready && this.started && !this.lab.playing && this.now.generation >= this.end;
    },
    action() {
      if (this.endedAt) return "";
      return this.lab.playing ? "Pause" : this.started ? "Go on" : "Blindfold them";
    },
  },
  watch: {
    "lab.frame.generation"(generation) {
      if (this.started && generation >= this.end) this.lab.playing = false;
    },
    now({ generation }) {
      if (this.ready && this.started && generation >= this.end) this.endedAt = generation;
    },
  },
  created() {
    this.isRevisit = this.endedAt > 0;
    this.started = this.isRevisit;
    this.prepare();
  },
  methods: {
    percent,
    async prepare() {
      const [from, changes] = this.isRevisit ? [this.endedAt, this.changes] : [this.before.generation, null];
      this.ready = await (this.preparing = this.tour.startRun(this.tour.lesson.game.R, from, changes));
    },
    async blindfold() {
      const { message, links } = await this.lab.set("recognition", "0");
      if (message) return;
      this.changes = new URLSearchParams(links.shown).get("run.changes");
      this.started = true;
    },
    async act() {
      if (this.lab.playing) return void (this.lab.playing = false);
      if (!(await this.preparing)) await this.prepare();
      if (!this.ready || !this.tour.shows(this)) return;
      if (!this.started) await this.blindfold();
      if (this.started && this.tour.shows(this)) this.tour.play(SPEED);
    },
  },
};
</script>
