<template>
  <section class="rr-card rr-primer" :class="{ 'rr-unasked': !lastWords, 'rr-outdated': !answers.words }" aria-label="Why it works" tabindex="-1">
    <div class="rr-title">
      <h2 v-if="isDilemma">Why caring can pay{{ isUnlikeThePaper ? " in the paper" : "" }}</h2>
      <h2 v-else>What evolves, and why</h2>
      <span v-if="!answers.words && (fault || isWaiting)" class="rr-hint">{{ fault || "Waiting for the settings to rest…" }}</span>
      <button v-if="!running && isDilemma" class="rr-why" @click="lab.touring = true"><icon name="play" />Try it in the tour</button>
    </div>
    <div class="rr-columns rr-primer-steps rr-worded">
      <div v-for="({ title, text, scope }, i) in steps" :key="title">
        <h3>{{ i + 1 }}. {{ title }}</h3>
        <p v-if="scope" class="rr-scope">{{ scope }}</p>
        <p>{{ text }}</p>
      </div>
    </div>
    <p v-if="isDilemma" class="rr-aside">
      <b>Why only part of the time?</b> Two conditional cooperators choose at once, and neither
      knows the other's move. The model settles on the point where each is helped just often enough
      to be torn between its two moves. The more one cares, the less help that takes, so the less it
      gets. At R&nbsp;=&nbsp;4.1, two with δ = 0.181 cooperate 95% of the time, two with δ = 0.19 half the
      time, and two with δ = 0.20 never. So evolution favours those who only just care enough.
      Other equilibrium rules settle it differently.
      <span v-if="isUnlikeThePaper || hasOtherSettings" class="rr-left-out">
        This is about the paper's agents and payoffs in the paper's model, and need not hold for yours.
      </span>
    </p>
    <div v-show="lastWords" ref="maps" class="rr-mutants rr-worded">
      <p v-if="noMaps" class="rr-left-out">{{ noMaps }}</p>
      <mutant-panel
        v-else-if="lastWords"
        :maps="answers.maps"
        :points="answers.points"
        :caveats="lastWords.caveats"
        :follows-run="areMapsOnScreen"
      />
    </div>
  </section>
</template>

<script>
module.exports = {
  components: parts("Icon", "MutantPanel"),
  mixins: [require("why")],
  inject: ["lab"],
  computed: {
    running() {
      return this.lab.state.running;
    },
    isDilemma() {
      return this.lab.state.values.game === "prisoners_dilemma";
    },
    isUnlikeThePaper() {
      return this.running || this.lab.state.other_rules;
    },
    hasOtherSettings() {
      return Boolean(this.lastWords?.story?.scope);
    },
    steps() {
      const { steps = [], story } = this.lastWords ?? {};
      return story ? [...steps, story] : steps;
    },
    noMaps() {
      return this.fault || this.lastWords?.no_maps || this.answers.maps?.left_out;
    },
  },
};
</script>
