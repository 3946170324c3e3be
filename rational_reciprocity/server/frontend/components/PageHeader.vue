<template>
  <div class="rr-header">
    <h1>Rational reciprocity</h1>
    <p v-if="lab.state.running">Now running: {{ lab.state.running }}</p>
    <p v-else>Every agent plays its best move. Only its altruism δ evolves.</p>
    <div class="rr-actions">
      <button v-if="!lab.state.running" class="rr-start-tour" @click="lab.touring = true">Tour</button>
      <button class="rr-why" @click="lab.reveal('primer')"><icon name="down" />Why it works</button>
      <button v-if="lab.ownsWindow" title="Copy a link to this run as it stands" @click="copyLink">
        <icon name="link" />{{ copied === "link" ? "Copied" : "Copy link" }}
      </button>
      <button title="Copy a script that repeats this run" @click="copyScript">
        <icon name="code" />{{ copied === "script" ? "Copied" : "Copy as Python" }}
      </button>
      <button title="Download the data of this run, with its recipe" @click="saveData"><icon name="download" />CSV</button>
      <button title="Download the picture of the population" @click="savePicture">
        <icon name="download" />PNG
      </button>
      <button class="rr-symbol" aria-label="Presenter view" title="Presenter view" @click="lab.presenting = true">
        <icon name="screen" />
      </button>
      <button class="rr-symbol" aria-label="Dark theme" title="Dark theme" :aria-pressed="String(lab.dark)" @click="flipTheme">
        <icon name="theme" />
      </button>
    </div>
    <label v-if="uncopied" class="rr-link">
      Copy this {{ uncopied.what }}
      <textarea ref="uncopied" readonly :rows="uncopied.what === 'link' ? 1 : 8" :value="uncopied.text" @blur="uncopied = null"></textarea>
    </label>
  </div>
</template>

<script>
const host = require("host");

module.exports = {
  components: parts("Icon"),
  inject: ["lab"],
  data: () => ({ copied: null, uncopied: null }),
  methods: {
    async copyLink() {
      await this.lab.ask("look");
      const link = this.lab.links?.shown;
      if (link) this.copy("link", `${location.origin}${location.pathname}?${link}`);
    },
    async copyScript() {
      const { script } = await this.lab.ask("script");
      if (script) this.copy("script", script);
    },
    async copy(what, text) {
      try {
        await navigator.clipboard.writeText(text);
        this.copied = what;
        setTimeout(() => (this.copied = null), 2000);
      } catch {
        this.uncopied = { what, text }; // browsers keep the clipboard from a class's plain http:// page
        await this.$nextTick();
        this.$refs.uncopied.focus();
        this.$refs.uncopied.select();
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
