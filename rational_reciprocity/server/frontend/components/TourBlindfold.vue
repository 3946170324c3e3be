<template>
  <tour-step title="Take away their sight" :action="action" @act="act">
    <p>
      So far, every agent could see its partner's δ. Here is your first run again, at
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

const [SPEED, GENERATIONS] = [30, 200];

module.exports = {
  components: parts("TourLattice", "TourStep"),
  inject: ["lab", "tour"],
  data() {
    return { before: this.tour.place.takeover, ready: false, started: false };
  },
  computed: {
    now() {
      return this.lab.history.now;
    },
    end() {
      return this.before.generation + GENERATIONS;
    },
    ended() {
      return this.started && !this.lab.playing && this.now.generation >= this.end;
    },
    action() {
      if (this.ended) return "";
      return this.lab.playing ? "Pause" : this.started ? "Go on" : "Blindfold them";
    },
  },
  watch: {
    "lab.frame.generation"(generation) {
      if (this.started && generation >= this.end) this.lab.playing = false;
    },
  },
  created() {
    this.prepare();
  },
  methods: {
    percent,
    async prepare() {
      this.ready = await (this.preparing = this.tour.startRun(this.tour.lesson.game.R, this.before.generation));
    },
    async act() {
      if (this.lab.playing) return void (this.lab.playing = false);
      if (!(await this.preparing)) await this.prepare();
      if (!this.ready || !this.tour.shows(this)) return;
      this.started ||= !(await this.lab.set("recognition", "0")).message;
      if (this.started && this.tour.shows(this)) this.tour.play(SPEED);
    },
  },
};
</script>
