<template>
  <section class="rr-scenarios" aria-label="Scenarios">
    <div class="rr-chips">
      <button
        v-for="scenario in scenarios"
        :key="scenario.name"
        :aria-pressed="String(scenario.name === lab.state.scenario)"
        @click="lab.startScenario(scenario)"
      >{{ scenario.title }}</button>
    </div>
    <notice at="page" />
    <p v-if="!lab.presenting && !(lab.notice && lab.notice.at === 'page')" class="rr-story">
      <explained :text="story" /> <span v-if="lab.state.engine_note" class="rr-slow" role="status">{{ lab.state.engine_note }}</span>
    </p>
  </section>
</template>

<script>
const { number } = require("format");

const FEW = 3; // scenarios in the calm view

// What decides a run is which conditional personality its payoffs allow.
function ownStory({ bounded, running, values }, { ranges = [] }, personalities) {
  if (values.agent_type === "own") return "Your own agents. Choose Rational under Agents to compare them with the paper's.";
  if (running) return "Your own model. What the paper found need not hold in it.";
  if (bounded) return "Your own experiment. These agents inherit an action and play it against everyone.";
  const range = ranges.find(({ personality }) => personality === 1 || personality === 2);
  if (!range) return "Your own experiment. With these payoffs no agent's move depends on its partner.";
  const { label, meaning } = personalities[range.personality];
  const lack = range.personality === 2 ? " No δ makes a conditional cooperator." : "";
  const deltas = `δ from ${number(range.low)} to ${number(range.high)}`;
  return `Your own experiment. With these payoffs, ${deltas} makes a ${label.toLowerCase()}, who ${meaning}${lack}`;
}

module.exports = {
  components: parts("Explained", "Notice"),
  inject: ["lab"],
  computed: {
    scenarios() {
      const { full, presenting, setup, state } = this.lab;
      return setup.scenarios.filter(({ name }, i) => full || presenting || i < FEW || name === state.scenario);
    },
    story() {
      const { portrait, setup, state } = this.lab;
      const scenario = setup.scenarios.find(({ name }) => name === state.scenario);
      if (!state.two_by_two) return scenario?.story ?? `${state.game.meaning} Click an agent to see its game.`;
      return scenario?.story ?? (portrait ? ownStory(state, portrait, setup.personalities) : "");
    },
  },
};
</script>
