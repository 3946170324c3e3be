<template>
  <section class="rr-card rr-presenter" aria-label="Presenter">
    <control v-if="slider" :key="slider.name" :control="slider" />
    <button ref="leave" title="Key: Escape" @click="leave"><icon name="close" />Leave</button>
    <notice at="page" />
  </section>
</template>

<script>
// What a speaker needs beside Play and Pause: the one slider of the lesson, and the way out.
module.exports = {
  components: parts("Control", "Icon", "Notice"),
  inject: ["lab"],
  computed: {
    slider() {
      const { controls, unused } = this.lab.state;
      if (!unused.includes("R")) return controls.find(({ name }) => name === "R");
      return controls.findLast(({ of_game, name }) => of_game && !unused.includes(name));
    },
  },
  mounted() {
    this.lab.$on("escape", this.leave);
    this.lab.$el.focus(); // the button that led here is gone
  },
  beforeDestroy() {
    this.lab.$off("escape", this.leave);
  },
  methods: {
    leave() {
      this.lab.presenting = false;
      this.lab.$el.focus();
    },
  },
};
</script>
