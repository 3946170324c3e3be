<template>
  <button
    class="rr-quiet rr-back"
    :class="{ 'rr-unoffered': !run }"
    :aria-label="run && run.label"
    :title="run && `${run.label}. Key: B`"
    @click="goBack"
  >
    <svg class="rr-icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d="M7 4L3.5 7.5 7 11M4 7.5h8a4.25 4.25 0 0 1 0 8.5H8" />
    </svg>
  </button>
</template>

<script>
// The way back to the last run, which stays when the note about it has gone.
module.exports = {
  inject: ["lab"],
  computed: {
    run() {
      return this.lab.touring ? null : this.lab.keptRuns[0];
    },
  },
  methods: {
    async goBack() {
      await this.lab.goBack();
      // The focus must not vanish with the button.
      if (!this.run) this.lab.$el.focus({ preventScroll: true });
    },
  },
};
</script>
