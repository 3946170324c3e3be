<template>
  <div class="rr-header">
    <h1>Rational reciprocity</h1>
    <p v-if="lab.state.running">Now running: {{ lab.state.running }}</p>
    <p v-else>Each agent inherits δ: how much it cares about others.</p>
    <div class="rr-actions">
      <button v-if="!lab.state.running" @click="lab.touring = true">Tour</button>
      <button @click="lab.reveal('primer')">Why it works</button>
      <share-menu />
      <button class="rr-why" :aria-expanded="String(lab.full)" data-tip="All scenarios, settings and charts, and a brush to paint with." @click="flipView">
        <icon name="sliders" />{{ lab.full ? "Show less" : "Show more" }}
      </button>
      <button class="rr-symbol" aria-label="Presenter view" data-tip="Presenter view, for a projector." @click="lab.presenting = true">
        <icon name="screen" />
      </button>
      <button class="rr-symbol" aria-label="Dark theme" title="Dark theme" :aria-pressed="String(lab.dark)" @click="flipTheme">
        <icon name="theme" />
      </button>
    </div>
  </div>
</template>

<script>
const host = require("host");

module.exports = {
  components: parts("Icon", "ShareMenu"),
  inject: ["lab"],
  methods: {
    flipView() {
      Object.assign(this.lab, { full: !this.lab.full, explaining: false });
      host.rememberView(this.lab.full);
    },
    flipTheme() {
      this.lab.dark = !this.lab.dark;
      host.rememberTheme(this.lab.dark);
    },
  },
};
</script>
