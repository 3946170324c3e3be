<template>
  <section class="rr-card rr-settings" aria-label="Parameters">
    <div v-if="own.length" class="rr-own">
      <h2>Your parameters</h2>
      <control v-for="control in own" :key="control.name" :control="control" />
    </div>
    <h2>Change as it runs</h2>
    <control v-for="control in shown(true, true)" :key="control.name" :control="control" />
    <details>
      <summary>Updating, mutation{{ lab.state.unused.includes("perception_noise") ? "" : ", perception" }}</summary>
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
  components: parts("Control"),
  inject: ["lab"],
  computed: {
    own() {
      return this.lab.state.controls.filter(({ own }) => own);
    },
  },
  watch: { "lab.featured": "unfold" },
  mounted() {
    this.unfold();
  },
  methods: {
    shown(live, common) {
      return this.lab.usableControls.filter((c) => c.live === live && c.common === common && !c.own);
    },
    // Opens the parts that hold what a scenario speaks of, or what a link has chosen.
    async unfold() {
      await this.$nextTick();
      const { featured, state } = this.lab;
      const wanted = featured.control ? [featured.control] : state.scenario || this.hasUnfolded ? [] : state.chosen;
      this.hasUnfolded = true;
      for (const part of this.$el.querySelectorAll("details")) {
        part.open ||= [...part.querySelectorAll("[name]")].some(({ name }) => wanted.includes(name));
      }
    },
  },
};
</script>
