<template>
  <tour-step title="Make a prediction" :action="action" :waiting="guess === null" @act="act">
    <p>
      The reward for cooperating together is called <b>R</b>. We lower it just a little, from
      {{ lesson.game.R }} to {{ lesson.lower.R }}, and start again with the same luck. Last time
      cooperation reached {{ percent(before.cooperation) }}. <b>How much will there be now?</b>
    </p>
    <div class="rr-guesses" role="group" aria-label="Your prediction">
      <button
        v-for="(label, i) in guesses"
        :key="label"
        class="rr-pick"
        :aria-pressed="String(i === guess)"
        :aria-disabled="String(started)"
        @click="started || (guess = i)"
      >{{ label }}</button>
    </div>
    <template #scene><tour-lattice :ready="ready" /></template>
    <template v-if="ended" #result>
      <p>
        <b>{{ outcome === guess ? "You called it." : "Surprise!" }}</b> After {{ count(now.generation) }}
        generations, cooperation is at {{ percent(now.cooperation) }}.
      </p>
      <p>
        Below R = 4 the two thresholds swap places, so no δ makes a conditional cooperator. Whoever
        cares enough to help at all (yellow or dark blue) helps defectors too.
      </p>
      <div v-for="game in [lesson.game, lesson.lower]" :key="game.R" class="rr-compared">
        <b>R = {{ game.R }}</b><tour-bands :game="game" :most="lesson.choices.at(-1).delta" />
      </div>
    </template>
  </tour-step>
</template>

<script>
// The same run with R below 4. The verdict is read from how it ends.
const { count, percent } = require("format");
const { keeping } = require("tour_notes");

const SPEED = 60;

module.exports = {
  components: parts("TourBands", "TourLattice", "TourStep"),
  inject: ["lab", "tour"],
  mixins: [keeping(() => ({ guess: null, endedAt: 0 }))],
  data() {
    const guesses = ["About the same", "Clearly less", "Almost none"];
    const { lesson, place } = this.tour;
    return { lesson, before: place.takeover, guesses, ready: false, started: false };
  },
  computed: {
    now() {
      return this.lab.history.now;
    },
    ended() {
      return this.ready && this.started && !this.lab.playing && this.now.generation >= this.before.generation;
    },
    outcome() {
      const kept = this.now.cooperation / this.before.cooperation;
      return this.now.cooperation < 0.05 ? 2 : kept < 0.8 ? 1 : 0;
    },
    action() {
      if (this.endedAt) return "";
      return this.lab.playing ? "Pause" : this.started ? "Go on" : "Try it";
    },
  },
  watch: {
    "lab.frame.generation"(generation) {
      if (generation >= this.before.generation) this.lab.playing = false;
    },
    now({ generation }) {
      if (this.ready && generation >= this.before.generation) this.endedAt = generation;
    },
  },
  created() {
    this.started = this.endedAt > 0;
    this.prepare();
  },
  methods: {
    count,
    percent,
    async prepare() {
      this.ready = await (this.preparing = this.tour.startRun(this.lesson.lower.R, this.endedAt));
    },
    async act() {
      if (this.lab.playing) return void (this.lab.playing = false);
      if (!(await this.preparing)) await this.prepare();
      if (!this.ready || !this.tour.shows(this)) return;
      this.started = true;
      this.tour.play(SPEED);
    },
  },
};
</script>
