<template>
  <div class="rr-share-menu">
    <button ref="opener" :aria-expanded="String(isOpen)" @click="isOpen = !isOpen">Share<icon name="down" /></button>
    <div v-if="isOpen" class="rr-card rr-menu" role="group" aria-label="Share and save">
      <template v-if="lab.ownsWindow">
        <button @click="copy('link')"><icon name="link" />{{ copied === "link" ? "Copied" : "Copy link" }}</button>
        <p class="rr-hint">opens this run at this generation</p>
      </template>
      <button @click="copy('script')"><icon name="code" />{{ copied === "script" ? "Copied" : "Copy as Python" }}</button>
      <p class="rr-hint">a script that repeats it</p>
      <button @click="saveData"><icon name="download" />CSV</button>
      <p class="rr-hint">its numbers, for a spreadsheet</p>
      <button @click="savePicture"><icon name="download" />PNG</button>
      <p class="rr-hint">its picture, with the legend</p>
      <label v-if="uncopied" class="rr-link">
        Your browser did not allow that. Please copy it from here:
        <textarea ref="uncopied" readonly rows="4" :value="uncopied"></textarea>
      </label>
    </div>
  </div>
</template>

<script>
// Pauses the run while it is open, and fetches the texts at once, so that a click can copy them.
const host = require("host");

module.exports = {
  components: parts("Icon"),
  inject: ["lab"],
  data: () => ({ isOpen: false, copied: null, uncopied: null }),
  watch: {
    isOpen(isOpen) {
      this.copied = this.uncopied = null;
      if (isOpen) this.lab.playing = false;
      this.prepare();
    },
    "lab.links.shown": "prepare",
    "lab.playing"(playing) {
      if (playing) this.isOpen = false;
    },
  },
  mounted() {
    document.addEventListener("click", this.closeUnlessInside);
    this.lab.$on("escape", this.escape);
  },
  beforeDestroy() {
    document.removeEventListener("click", this.closeUnlessInside);
    this.lab.$off("escape", this.escape);
  },
  methods: {
    closeUnlessInside(event) {
      if (!event.composedPath().includes(this.$el)) this.isOpen = false;
    },
    escape(press) {
      if (!this.isOpen) return;
      press.hasClosed = true;
      this.$refs.opener.focus();
      this.isOpen = false;
    },
    async prepare() {
      this.script = null;
      if (this.isOpen) this.script = (await this.lab.connection.ask("script", null, "script")).script;
    },
    async copy(what) {
      const { lab } = this;
      if (!this.script || lab.connection.busy) this.script = (await lab.ask(what === "link" ? "look" : "script")).script;
      const link = lab.links?.shown && `${location.origin}${location.pathname}?${lab.links.shown}`;
      const text = what === "link" ? link : this.script;
      if (!text) return;
      const worked = await host.copy(text, this.$el);
      Object.assign(this, { copied: worked ? what : null, uncopied: worked ? null : text });
      clearTimeout(this.timer);
      this.timer = setTimeout(() => (this.copied = null), 2000);
      await this.$nextTick();
      this.$refs.uncopied?.focus();
      this.$refs.uncopied?.select();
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
  },
};
</script>
