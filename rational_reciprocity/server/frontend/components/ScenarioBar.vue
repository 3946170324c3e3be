<template>
  <section class="rr-scenarios" aria-label="Scenarios">
    <div class="rr-chips">
      <button
        v-for="scenario in scenarios"
        :key="scenario.name"
        :aria-pressed="String(scenario.name === lab.state.story)"
        @click="lab.startScenario(scenario)"
      >{{ scenario.title }}</button>
    </div>
    <notice at="page" />
    <story-text v-if="!lab.presenting && !(lab.notice && lab.notice.at === 'page')" :opening="story" />
  </section>
</template>

<script>
const { number, percent } = require("format");

const FEW = 3; // scenarios in the calm view

// A conditional move needs a view of the partner's δ.
function limitOfSight({ recognition, perception_noise }) {
  if (recognition < 1) return ` But recognition is only ${percent(recognition)}.`;
  return perception_noise > 0 ? " But agents misjudge each other's δ." : "";
}

// What decides a run is which conditional personality its payoffs allow.
function ownStory({ bounded, running, values }, { ranges = [] }, personalities) {
  if (values.agent_type === "own") return "Your own agents. Choose Rational under Agents to compare them with the paper's.";
  if (running) return "Your own model. What the paper found need not hold in it.";
  if (bounded) return "Your own experiment. These agents inherit an action and play it against everyone.";
  if (values.recognition === 0) return "Your own experiment. Without recognition, no agent's move depends on who its partner is.";
  const range = ranges.find(({ personality }) => personality === 1 || personality === 2);
  if (!range) return "Your own experiment. With these payoffs no agent's move depends on its partner.";
  const { label, meaning } = personalities[range.personality];
  const lack = range.personality === 2 ? " No δ makes a conditional cooperator." : "";
  const deltas = `δ from ${number(range.low)} to ${number(range.high)}`;
  return `Your own experiment. With these payoffs, ${deltas} makes a ${label.toLowerCase()}, who ${meaning}${lack}${limitOfSight(values)}`;
}

module.exports = {
  components: parts("Notice", "StoryText"),
  inject: ["lab"],
  computed: {
    scenarios() {
      const { full, presenting, setup, state } = this.lab;
      return setup.scenarios.filter(({ name }, i) => full || presenting || i < FEW || name === state.story);
    },
    scenario() {
      const { setup, state } = this.lab;
      return setup.scenarios.find(({ name }) => name === state.story);
    },
    story() {
      const { portrait, setup, state } = this.lab;
      if (this.scenario) return this.scenario.story;
      if (!state.two_by_two) return `${state.game.meaning} Click an agent to see its game.`;
      return portrait ? ownStory(state, portrait, setup.personalities) : "";
    },
  },
  watch: {
    // A link or a menu can lead into a story too, which then needs the control that it speaks of.
    scenario: {
      immediate: true,
      handler(scenario) {
        if (scenario?.control && scenario.control !== this.lab.featured.control) this.lab.feature(scenario);
      },
    },
  },
};
</script>
