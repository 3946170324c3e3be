<template>
  <section v-if="controls.length" class="rr-card rr-few" aria-label="Parameters">
    <control v-for="control in controls" :key="control.name" :control="control" />
  </section>
</template>

<script>
// The calm view's controls: R, any other that the story speaks of, and recognition in other games.
const isSight = ({ name, common }) => name === "recognition" && common;

module.exports = {
  components: parts("Control"),
  inject: ["lab"],
  computed: {
    controls() {
      const { featured, mainControl, usableControls } = this.lab;
      const wanted = usableControls.filter((control) => control === mainControl || control.name === featured.control || isSight(control));
      return wanted.map((control) => (control.name === "R" ? { ...control, label: "reward if both cooperate" } : control));
    },
  },
};
</script>
