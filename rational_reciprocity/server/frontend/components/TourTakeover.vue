<template>
  <tour-step title="Let evolution decide" :action="action" @act="act">
    <p>
      {{ isRevisit ? "This run began with" : "Here are" }} <template v-if="ready">{{ count(lab.geometry.count) }}</template> selfish agents. Each
      plays its four neighbours, and those who earn more leave more offspring. An offspring inherits
      δ, but a rare one gets a random δ.
    </p>
    <template #scene><tour-lattice :ready="ready" :circle="cluster && cluster.circle" :points="phase === 'found'" /></template>
    <template #result>
      <div v-if="phase === 'found'" class="rr-find">
        <tour-loupe :circle="cluster.circle" />
        <p>
          <b>Stop! Look in the circle.</b> {{ cluster.size }} conditional cooperators live side by side.
          They earn {{ fixed(cluster.earns) }} a game, and the defectors {{ fixed(cluster.defectors_earn) }}.
          <small>
            That is not the {{ number(tour.lesson.earns[1][1], 1) }} of the last step, because their δ is
            {{ number(cluster.delta, 4) }} and they also play outsiders.
          </small>
        </p>
      </div>
      <p v-else-if="phase === 'barren'">
        <b>No cluster in {{ count(lab.frame.generation) }} generations.</b> It takes luck: the right
        δ must be born, and survive until it has company.
      </p>
      <p v-else-if="ended && now.cooperation > 0.5">
        <b>From no cooperation to {{ percent(now.cooperation) }}.</b> Light blue pushes the defectors
        back, and behind it dark blue can thrive. Defectors live on by robbing dark blue.
      </p>
      <p v-else-if="ended">
        <b>Cooperation is at {{ percent(now.cooperation) }}.</b> In this run the defectors are holding
        out. They live by robbing dark blue, and light blue has yet to push them back.
      </p>
    </template>
  </tour-step>
</template>

<script>
// Runs until the first cluster of conditional cooperators, points at it, and lets it spread.
const { count, fixed, number, percent } = require("format");

const SPEEDS = { seeking: 10, spreading: 30 };
const PATIENCE = 200; // generations to wait for a cluster
const SPREAD = 250; // generations to watch it

module.exports = {
  components: parts("TourLattice", "TourLoupe", "TourStep"),
  inject: ["lab", "tour"],
  data() {
    const { takeover } = this.tour.place;
    return { isRevisit: Boolean(takeover), ready: false, phase: "seeking", cluster: null, end: takeover?.generation ?? Infinity };
  },
  computed: {
    now() {
      return this.lab.history.now;
    },
    ended() {
      return this.ready && !this.lab.playing && this.now.generation >= this.end;
    },
    action() {
      if (this.ended || this.isRevisit) return "";
      if (this.lab.playing) return "Pause";
      if (this.phase === "barren") return "Try other luck";
      if (this.phase === "found") return "Let them spread";
      return this.ready && this.lab.frame.generation ? "Go on" : "Start";
    },
  },
  watch: {
    "lab.frame.generation"(generation) {
      if (generation >= this.end) this.lab.playing = false;
      else if (this.ready && this.phase === "seeking") this.seek();
    },
    now({ generation, cooperation }) {
      if (!this.isRevisit && generation >= this.end) this.tour.place.takeover = { generation, cooperation };
    },
  },
  created() {
    this.prepare();
  },
  methods: {
    count,
    fixed,
    number,
    percent,
    async prepare() {
      const [phase, from] = this.isRevisit ? ["spreading", this.end] : ["seeking", 0];
      Object.assign(this, { ready: false, phase, cluster: null });
      this.ready = await (this.preparing = this.tour.startRun(this.tour.lesson.game.R, from));
    },
    async act() {
      if (this.lab.playing) return void (this.lab.playing = false);
      if (this.seeking) return; // it may be about to point at a cluster
      if (this.phase === "barren") this.tour.place.seed = Math.floor(Math.random() * 1e6);
      if (this.phase === "barren" || !(await this.preparing)) await this.prepare();
      if (this.phase === "found") Object.assign(this, { phase: "spreading", end: this.lab.frame.generation + SPREAD });
      if (this.ready && this.tour.shows(this)) this.tour.play(SPEEDS[this.phase]);
    },
    async seek() {
      if (this.seeking) return;
      this.seeking = true;
      if (await this.bigCluster()) await this.stopAtCluster();
      else if (this.lab.frame.generation >= PATIENCE && this.tour.shows(this)) {
        this.lab.playing = false;
        this.phase = "barren";
      }
      this.seeking = false;
    },
    // A generation may be under way when the run stops, so the cluster is looked up again.
    async stopAtCluster() {
      const { playing } = this.lab;
      this.lab.playing = false;
      await this.$nextTick();
      this.cluster = await this.bigCluster();
      if (this.cluster) this.phase = "found";
      else if (playing && this.tour.shows(this)) this.lab.playing = true;
    },
    async bigCluster() {
      const { frame, geometry } = this.lab;
      const least = this.tour.lesson.cluster_size;
      if (Math.round(frame.scale.kinds?.[1].share * geometry.count) < least) return null;
      const { tour: cluster } = await this.lab.ask("tour", "cluster");
      return cluster?.size >= least && this.tour.shows(this) ? cluster : null;
    },
  },
};
</script>
