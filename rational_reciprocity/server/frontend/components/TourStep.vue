<template>
  <div class="rr-step">
    <div class="rr-ask">
      <h2 ref="title" tabindex="-1">{{ title }}</h2>
      <slot></slot>
    </div>
    <div class="rr-scene"><slot name="scene"></slot></div>
    <div class="rr-tell">
      <div ref="result" class="rr-result" role="status"><slot name="result"></slot></div>
    </div>
    <div class="rr-onwards">
      <button v-if="tour.place.step" @click="tour.move(-1)">Back</button>
      <slot name="buttons"></slot>
      <button class="rr-primary" :aria-disabled="String(waiting)" @click="onwards">{{ action || "Next" }}</button>
    </div>
  </div>
</template>

<script>
// The frame of every step: a request, a scene to act in, and then what it meant. The main button
// only changes its label, so that it keeps the keyboard's focus.
module.exports = {
  inject: ["tour"],
  props: { title: String, waiting: Boolean, action: String }, // without an action it leads on
  mounted() {
    this.told = this.$refs.result.childElementCount > 0;
    this.$refs.title.focus({ preventScroll: true });
    // All of the tour if that fits, and otherwise its top.
    for (const part of [this.tour.$el, this.tour.$refs.top]) part.scrollIntoView({ block: "nearest" });
  },
  // On a phone the result lies below the scene, perhaps out of sight.
  updated() {
    const told = this.$refs.result.childElementCount > 0;
    if (told && !this.told) this.$refs.result.scrollIntoView({ block: "nearest" });
    this.told = told;
  },
  methods: {
    onwards() {
      if (this.waiting) return;
      if (this.action) this.$emit("act");
      else this.tour.move(1);
    },
  },
};
</script>
