<template>
  <header class="rr-header">
    <h1>Rational reciprocity</h1>
    <p v-if="lab.state.running">Now running: {{ lab.state.running }}</p>
    <p v-else>Every agent plays its best move. Only its altruism δ evolves.</p>
    <div class="rr-actions">
      <button class="rr-why" @click="lab.reveal('primer')"><icon name="down" />Why it works</button>
      <button v-if="lab.ownsWindow" title="Copy a link to these parameters and this seed" @click="share">
        <icon name="link" />{{ copied ? "Copied" : "Copy link" }}
      </button>
      <button title="Download the data of this run" @click="saveData"><icon name="download" />CSV</button>
      <button title="Download the picture of the population" @click="savePicture">
        <icon name="download" />PNG
      </button>
      <button aria-label="Dark theme" title="Dark theme" :aria-pressed="String(lab.dark)" @click="flipTheme">
        <icon name="theme" />
      </button>
    </div>
    <label v-if="showLink" class="rr-link">
      Copy this link
      <input ref="link" type="text" readonly :value="link" @blur="showLink = false" />
    </label>
  </header>
</template>

<script>
const host = require("host");

module.exports = {
  components: { Icon: require("Icon") },
  inject: ["lab"],
  data: () => ({ copied: false, showLink: false }),
  computed: {
    link() {
      return `${location.origin}${location.pathname}?${this.lab.state.link}`;
    },
  },
  methods: {
    async share() {
      try {
        await navigator.clipboard.writeText(this.link);
        this.copied = true;
        setTimeout(() => (this.copied = false), 2000);
      } catch {
        this.showLink = true; // browsers keep the clipboard from a class's plain http:// page
        this.$nextTick(() => this.$refs.link.select());
      }
    },
    fileName(ending) {
      const { state, frame } = this.lab;
      return `reciprocity-seed-${state.values.seed}-generation-${frame.generation}.${ending}`;
    },
    async saveData() {
      const { file } = await this.lab.ask("csv");
      if (file) host.download(this.fileName("csv"), new Blob([file.content], { type: "text/csv" }));
    },
    savePicture() {
      const name = this.fileName("png");
      this.lab.$refs.population.$refs.picture.printed().toBlob((blob) => host.download(name, blob));
    },
    flipTheme() {
      this.lab.dark = !this.lab.dark;
      host.rememberTheme(this.lab.dark);
    },
  },
};
</script>
