<template>
  <div class="rr-card rr-new-run">
    <div>
      <span>{{ lab.note.text }}</span>
      <span v-if="dropped.length"> These settings changed:</span>
      <ul v-if="dropped.length">
        <li v-for="line in dropped" :key="line">{{ line }}</li>
      </ul>
    </div>
    <button class="rr-quiet" aria-label="Close this note" @click="close">
      <icon name="close" />
    </button>
    <div v-if="lab.keptRuns.length || lab.note.painted" class="rr-offers">
      <button v-for="run in lab.keptRuns" :key="run.number" @click="goBack(run)">
        {{ run.label }}
      </button>
      <button v-if="lab.note.painted" @click="clearPaint">Start without the paint</button>
    </div>
  </div>
</template>

<script>
// Says what a choice did to the run, and offers the way back. It waits while the run is paused.
const READING_MS = 6000;
const MS_PER_SETTING = 4000;

module.exports = {
  components: parts("Icon"),
  inject: ["lab"],
  computed: {
    dropped() {
      return this.lab.note?.dropped ?? [];
    },
  },
  watch: {
    "lab.note": "closeLater",
    "lab.playing": "closeLater",
  },
  mounted() {
    this.closeLater();
  },
  beforeDestroy() {
    clearTimeout(this.timer);
  },
  methods: {
    closeLater() {
      clearTimeout(this.timer);
      const hasOffers = this.lab.keptRuns.length > 0 || this.lab.note?.painted;
      if (hasOffers && !this.lab.playing) return;
      const delay = READING_MS + MS_PER_SETTING * this.dropped.length;
      this.timer = setTimeout(this.closeUnlessInUse, delay);
    },
    closeUnlessInUse() {
      if (this.$el.matches(":hover, :focus-within")) this.closeLater();
      else this.lab.note = null;
    },
    close() {
      this.releaseFocus();
      this.lab.note = null;
    },
    goBack(run) {
      this.releaseFocus();
      this.lab.goBack(run);
    },
    clearPaint() {
      this.releaseFocus();
      this.lab.playing = false;
      this.lab.ask("clear_paint");
    },
    // The focus must not vanish with the button that was pressed.
    releaseFocus() {
      this.lab.$el.focus({ preventScroll: true });
    },
  },
};
</script>
