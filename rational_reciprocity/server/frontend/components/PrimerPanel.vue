<template>
  <section class="rr-card rr-primer" aria-label="Why it works" tabindex="-1">
    <div class="rr-title"><h2>Why caring can pay{{ running && " in the paper" }}</h2></div>
    <p v-if="running" class="rr-left-out">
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
          In the dilemma with R above 4, a little altruism makes a conditional cooperator. It
          defects against the selfish, so they cannot exploit it, and it cooperates with those who
          care, so it earns more. Below 4, no δ does that.
        </p>
      </div>
    </div>
  </section>
</template>

<script>
module.exports = {
  inject: ["lab"],
  computed: {
    running() {
      return this.lab.state.running;
    },
  },
};
</script>
