<template>
  <section class="rr-card rr-population" aria-label="Population">
    <div class="rr-title">
      <h2>Generation <span class="rr-generation">{{ count(lab.frame.generation) }}</span></h2>
      <choice v-if="offersColours" :value="lab.frame.colouring" label="Colour by" :options="lab.state.colourings" :most="7" @input="lab.colouring = $event" />
    </div>
    <population-picture ref="picture" v-slot="{ view }" :geometry="lab.geometry" :frame="lab.frame" :focus="chosen">
      <pointer ref="pointer" :view="view" :radius="painting ? radius : 0" :chosen="chosen" @pick="pick" @stroke="stroke" />
      <div v-if="welcoming" class="rr-welcome">
        <p>
          <b>{{ count(lab.geometry.count) }} selfish agents</b>
          Each can help its neighbours (cooperate) or not (defect), and none helps. Now and then an
          offspring is born that cares about others.
        </p>
        <button v-if="firstVisit" class="rr-primary" @click="lab.touring = true">Take the 5-minute tour</button>
        <button :class="{ 'rr-primary': !firstVisit }" @click="lab.playing = true"><icon name="play" />See what evolves</button>
      </div>
      <agent-card v-if="picked" ref="inspector" :picked="picked" :depth="view.position(chosen)[1] / view.aspect" @close="close" />
    </population-picture>
    <div class="rr-tools">
      <choice v-if="lab.full || lab.presenting" v-model="painting" label="A click on the population" :options="tools" />
      <label v-if="painting" class="rr-inline">
        Brush
        <input v-model.number="radius" type="range" aria-label="Brush size" min="0.005" max="0.25" step="0.005" />
      </label>
      <p v-else class="rr-hint"><explained :text="lab.frame.caption" /></p>
      <paint-pot v-show="painting" ref="pot" />
    </div>
  </section>
</template>

<script>
const { nearestAgent, agentsWithin } = require("views");
const { count } = require("format");
const { withStorage } = require("host");

const TOUR_KEY = "rational-reciprocity.v1.tour";

module.exports = {
  components: parts("AgentCard", "Choice", "Explained", "Icon", "PaintPot", "Pointer", "PopulationPicture"),
  inject: ["lab"],
  data: () => ({
    tools: [{ value: false, label: "Inspect" }, { value: true, label: "Paint" }],
    painting: false,
    radius: 0.08,
    picked: null,
    untouched: true,
    firstVisit: !withStorage((storage) => storage.getItem(TOUR_KEY)),
  }),
  computed: {
    welcoming() {
      const { state, frame } = this.lab;
      return this.untouched && !this.lab.replay && state.scenario === "reciprocity" && frame.generation === 0;
    },
    offersColours() {
      const { frame, full, presenting, state } = this.lab;
      return full || presenting || frame.colouring !== state.colourings[0].value;
    },
    chosen() {
      return this.picked?.place ?? null;
    },
  },
  watch: {
    "lab.state": "forget",
    "lab.frame.generation": "forget", // the agent has been replaced by its successor
    "lab.colouring": "forget",
    painting: "forget",
    "lab.full": "putBrushAway",
    "lab.presenting": "putBrushAway",
    "lab.touring": "withdrawTour",
    "lab.playing"() {
      if (this.welcoming) this.withdrawTour(); // a visitor who has not seen the offer still gets it
    },
  },
  created() {
    this.wet = new Set(); // painted here, and not yet sent
    this.lab.$on("escape", this.escape);
  },
  beforeDestroy() {
    this.lab.$off("escape", this.escape);
  },
  methods: {
    count,
    forget() {
      Object.assign(this, { picked: null, untouched: false });
    },
    putBrushAway() {
      this.painting &&= this.lab.full || this.lab.presenting;
    },
    withdrawTour() {
      if (this.firstVisit) withStorage((storage) => storage.setItem(TOUR_KEY, "offered"));
      this.firstVisit = false;
    },
    escape(press) {
      if (this.picked) press.hasClosed = true;
      this.close();
    },
    close() {
      // The focus must not vanish with the inspector's buttons.
      if (this.$refs.inspector?.$el.contains(document.activeElement)) this.$refs.pointer.$el.focus();
      this.picked = null;
    },
    async pick(point) {
      this.lab.playing = this.untouched = false;
      const { view } = this.$refs.picture;
      const place = nearestAgent(view, point);
      const { picked } = await this.lab.ask("pick", place);
      await this.$nextTick();
      if (picked) this.picked = { ...picked, place };
    },
    async stroke([fromX, fromY], [toX, toY]) {
      const { view } = this.$refs.picture;
      const dabs = Math.max(1, Math.ceil((2 * Math.hypot(toX - fromX, toY - fromY)) / this.radius));
      for (let dab = 1; dab <= dabs; dab++) {
        const point = [fromX + ((toX - fromX) * dab) / dabs, fromY + ((toY - fromY) * dab) / dabs];
        agentsWithin(view, point, this.radius).forEach((agent) => this.wet.add(agent));
      }
      if (this.sending) return;
      this.sending = true;
      while (this.wet.size) {
        const places = [...this.wet];
        this.wet.clear();
        await this.lab.ask("paint", { places, ...this.$refs.pot.paint });
      }
      this.sending = false;
    },
  },
};
</script>
