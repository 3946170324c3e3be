<template>
  <div class="rr-story" :data-room="shown.opening">
    <p>
      <explained :text="text" />
      <span v-if="lab.state.engine_note" class="rr-slow" role="status">{{ lab.state.engine_note }}</span>
    </p>
    <span class="rr-spoken" role="status">{{ spoken }}</span>
  </div>
</template>

<script>
// A story's opening, or its sequel once the visitor has changed the run.
const READING_MS = 700; // for which a text stays before a later one replaces it
const SETTLING_MS = 1500; // for which a sequel's gist must hold before a screen reader says it

module.exports = {
  components: parts("Explained"),
  inject: ["lab"],
  props: ["opening"],
  data() {
    return { shown: { opening: this.opening, sequel: this.lab.history.sequel }, spoken: "" };
  },
  computed: {
    sequel() {
      return this.lab.history.sequel;
    },
    latest() {
      return { opening: this.opening, sequel: this.sequel };
    },
    text() {
      const { opening, sequel } = this.shown;
      return sequel ? `${sequel.facts} ${sequel.comment}` : opening;
    },
    run() {
      return this.lab.history.run;
    },
    gist() {
      return this.shown.sequel?.gist;
    },
  },
  watch: {
    latest() {
      if (!this.reading) this.show();
    },
    run: "show", // The story of another run does not wait.
    gist() {
      clearTimeout(this.settling);
      this.settling = setTimeout(this.speak, SETTLING_MS);
    },
  },
  beforeDestroy() {
    clearTimeout(this.reading);
    clearTimeout(this.settling);
  },
  methods: {
    show() {
      clearTimeout(this.reading);
      this.reading = null;
      if (JSON.stringify(this.shown) === JSON.stringify(this.latest)) return;
      this.shown = this.latest;
      this.reading = setTimeout(this.show, READING_MS);
    },
    speak() {
      this.spoken = this.shown.sequel ? this.text : "";
    },
  },
};
</script>
