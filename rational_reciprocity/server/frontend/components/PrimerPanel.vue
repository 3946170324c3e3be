<template>
  <section class="rr-card rr-primer" aria-label="Why it works" tabindex="-1">
    <div class="rr-title">
      <h2>Why caring can pay{{ running || lab.state.other_rules ? " in the paper" : "" }}</h2>
      <button v-if="!running" class="rr-why" @click="lab.touring = true"><icon name="play" />Try it in the tour</button>
    </div>
    <p v-if="running || lab.state.other_rules" class="rr-left-out">
      This is about the paper's agents in the paper's model, and need not hold for yours.
    </p>
    <div class="rr-columns">
      <div>
        <h3>1. Agents choose</h3>
        <p>
          An agent with altruism δ values an outcome at (1&nbsp;−&nbsp;δ)&nbsp;× its own payoff + δ × its
          opponent's. Two agents who meet see each other's δ, and each plays its best reply to the
          other.
        </p>
      </div>
      <div>
        <h3>2. Payoffs select</h3>
        <p>
          Only what an agent really earns counts towards offspring, never what it feels. Offspring
          inherit their parent's δ, apart from rare mutations. Nobody remembers earlier games.
        </p>
      </div>
      <div>
        <h3>3. Reciprocity appears</h3>
        <p>
          In the dilemma with R above 4, a little altruism makes a conditional cooperator, who would
          like to do as the other does. It defects against the selfish, so they cannot exploit it.
          With its own kind it cooperates part of the time, and so can earn more than they do.
          Below 4, no δ does that.
        </p>
      </div>
    </div>
    <p class="rr-aside">
      <b>Why only part of the time?</b> Two conditional cooperators choose at once, and neither
      knows the other's move. The model settles on the point where each is helped just often enough
      to be torn between its two moves. The more one cares, the less help that takes, so the less it
      gets. At R&nbsp;=&nbsp;4.1, two with δ = 0.181 cooperate 95% of the time, two with δ = 0.19 half the
      time, and two with δ = 0.20 never. So evolution favours those who only just care enough.
      Other equilibrium rules settle it differently.
    </p>
  </section>
</template>

<script>
module.exports = {
  components: parts("Icon"),
  inject: ["lab"],
  computed: {
    running() {
      return this.lab.state.running;
    },
  },
};
</script>
