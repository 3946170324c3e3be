<template>
  <section class="rr-card rr-settings" aria-label="Parameters">
    <h2>Change as it runs</h2>
    <control v-for="control in shown(true, true)" :key="control.name" :control="control" />
    <details>
      <summary>Perception, equilibria, mutation</summary>
      <control v-for="control in shown(true, false)" :key="control.name" :control="control" />
    </details>
    <h2>Start a new run</h2>
    <control v-for="control in shown(false, true)" :key="control.name" :control="control" />
    <details>
      <summary>Size, network, start, fitness</summary>
      <control v-for="control in shown(false, false)" :key="control.name" :control="control" />
    </details>
  </section>
</template>

<script>
module.exports = {
  components: { Control: require("Control") },
  inject: ["lab"],
  methods: {
    shown(live, common) {
      const { setup, state } = this.lab;
      const applies = ({ name }) => !state.unused.includes(name);
      return setup.controls.filter((c) => c.live === live && c.common === common && applies(c));
    },
  },
};
</script>
