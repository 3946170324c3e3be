<template>
  <section class="rr-card rr-presenter" aria-label="Presenter">
    <control :key="control.name" :control="control" />
    <select aria-label="Another control" @change="choose">
      <option value="" hidden>Other…</option>
      <option v-for="each in lab.usableControls" :key="each.name" :value="each.name">{{ each.symbol }} {{ each.label }}</option>
    </select>
    <button v-if="!lab.state.running" @click="lab.touring = true">Tour</button>
    <button title="Key: Escape" @click="leave"><icon name="close" />Leave</button>
  </section>
</template>

<script>
// What a speaker needs beside Play and Pause: one control at a time, and the way out.
module.exports = {
  components: parts("Control", "Icon"),
  inject: ["lab"],
  data: () => ({ name: null }),
  computed: {
    control() {
      const { featured, mainControl, usableControls } = this.lab;
      const wanted = this.name ?? featured.control;
      return usableControls.find(({ name }) => name === wanted) ?? mainControl ?? usableControls[0];
    },
  },
  watch: {
    "lab.featured"() {
      this.name = null;
    },
  },
  mounted() {
    this.lab.$on("leave", this.leave);
    this.lab.$el.focus(); // the button that led here is gone
  },
  beforeDestroy() {
    this.lab.$off("leave", this.leave);
  },
  methods: {
    choose({ target }) {
      [this.name, target.value] = [target.value, ""];
    },
    leave() {
      this.lab.presenting = false;
      this.lab.$el.focus();
    },
  },
};
</script>
