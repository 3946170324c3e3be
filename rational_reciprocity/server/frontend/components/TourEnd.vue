<template>
  <tour-step title="That is rational reciprocity" :action="hasOwnRun ? 'Back to your run' : 'Explore the lab'" @act="tour.leave(hasOwnRun)">
    <p>Nobody remembered, punished or promised anything. Each agent just made its best move.</p>
    <p v-if="!hasOwnRun">
      The lab is yours now. <b>Press Play, drag Recognition back to 1,</b> and see how long the defectors last.
    </p>
    <template #scene>
      <ul class="rr-cast rr-morals">
        <li><tour-face :personality="3" /><span><b>Selfishness is a trap.</b> Everyone defects, and everyone earns little.</span></li>
        <li><tour-face :personality="1" /><span><b>A little caring is the way out.</b> It gives the selfish nothing, and clears the way for plain kindness.</span></li>
        <li><tour-face :personality="0" mood="sad" /><span><b>Two things break it:</b> too small a reward, and not seeing whom you face.</span></li>
      </ul>
    </template>
    <template #buttons><button v-if="hasOwnRun" @click="tour.leave(false)">Keep this run</button></template>
  </tour-step>
</template>

<script>
module.exports = {
  components: parts("TourFace", "TourStep"),
  inject: ["tour"],
  computed: {
    hasOwnRun() {
      return this.tour.place.borrowed.isOwn;
    },
  },
};
</script>
