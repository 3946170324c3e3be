<template>
  <section class="rr-card rr-tour" aria-label="Guided tour">
    <div ref="top" class="rr-title">
      <p class="rr-progress">
        <i v-for="(step, i) in steps" :key="i" :class="{ 'rr-reached': i <= place.step }"></i>
        <span>Step {{ place.step + 1 }} of {{ steps.length }}</span>
      </p>
      <button title="Key: Escape" @click="skip">Skip the tour<icon name="close" /></button>
    </div>
    <notice at="page" />
    <component :is="step.is" v-if="lesson" ref="step" :key="place.step" v-bind="step.inputs" />
  </section>
</template>

<script>
// Leads through the steps, which read it as `tour`. Those that need a run borrow the lab's, and
// the visitor's own comes back afterwards.
const STEPS = [
  { is: "TourRound" },
  { is: "TourCaring", inputs: { opponent: 0 } },
  { is: "TourCaring", inputs: { opponent: 1 } },
  { is: "TourMeetings" },
  { is: "TourTakeover" },
  { is: "TourPrediction" },
  { is: "TourBlindfold" },
  { is: "TourEnd" },
];
const PAPERS_RUN = "v=2&game=prisoners_dilemma&agent_type=rational&structure=lattice&initial_delta=0";

module.exports = {
  components: parts("Icon", "Notice", ...STEPS.map(({ is }) => is)),
  inject: ["lab"],
  provide() {
    return { tour: this };
  },
  data() {
    const start = {
      step: 0,
      seed: this.lab.state.values.seed,
      presenting: this.lab.presenting, // the view to which it returns
      borrowed: null, // the visitor's run, once the tour has replaced it
      takeover: null, // how the tour's first run ended
      notes: {}, // what the visitor did, by step
    };
    return { steps: STEPS, lesson: null, place: { ...start, ...this.lab.tourPlace } };
  },
  computed: {
    step() {
      return STEPS[this.place.step];
    },
  },
  watch: {
    place: {
      deep: true,
      immediate: true,
      handler(place) {
        this.lab.tourPlace = { ...place }; // the lab keeps it through a reload
      },
    },
  },
  async created() {
    this.opener = document.activeElement;
    Object.assign(this.lab, { playing: false, presenting: false });
    this.lab.$on("leave", this.skip);
    await this.lab.arrival();
    this.lesson = Object.freeze((await this.lab.ask("tour", "lesson")).tour);
  },
  beforeDestroy() {
    this.lab.$off("leave", this.skip);
  },
  methods: {
    // A reply may arrive after its step has been left.
    shows(step) {
      return this.lab.touring && this.$refs.step === step;
    },
    move(steps) {
      this.lab.playing = false;
      this.place.step += steps;
    },
    // Starts the paper's run at this R and generation, paused, and tells whether that worked.
    // `changes` are those on the way there, as a link holds them.
    async startRun(R, from = 0, changes = null) {
      const { lab, place } = this;
      const { whole, generation } = lab.links;
      place.borrowed ??= {
        ...lab.bookmark,
        isOwn: Boolean(whole) || generation > 0 || lab.state.scenario !== "reciprocity",
      };
      const link = `${PAPERS_RUN}&R=${R}&seed=${place.seed}&run.generation=${from}`;
      const reply = await lab.open(changes ? `${link}&run.changes=${changes}` : link);
      return Boolean(reply.frame) && !reply.message;
    },
    play(speed) {
      Object.assign(this.lab, { speed, playing: true });
    },
    skip() {
      this.leave(true);
    },
    async leave(givingBack) {
      const { lab, opener, place: { borrowed, presenting } } = this;
      Object.assign(lab, { touring: false, tourPlace: null, playing: false, presenting });
      await lab.$nextTick();
      if (opener?.offsetParent) opener.focus();
      else lab.$el.focus({ preventScroll: true });
      if (borrowed && givingBack) await lab.returnTo(borrowed);
      else if (borrowed) lab.feature({ control: "recognition" });
    },
  },
};
</script>
