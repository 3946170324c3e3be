<template>
  <section v-if="controls.length" class="rr-card rr-few" aria-label="Parameters">
    <control v-for="control in controls" :key="control.name" :control="control" />
  </section>
</template>

<script>
// The calm view's controls: R, and any other that the story speaks of.
module.exports = {
  components: parts("Control"),
  inject: ["lab"],
  computed: {
    controls() {
      const { featured, mainControl, usableControls } = this.lab;
      const wanted = usableControls.filter((control) => control === mainControl || control.name === featured.control);
      return wanted.map((control) => (control.name === "R" ? { ...control, label: "reward if both cooperate" } : control));
    },
  },
};
</script>
