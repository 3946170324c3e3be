// The entry point of the page that a visitor gets while the lab is full.
const { reloadWhenAnswered, silenceSolara } = require("recovery");
const { prefersDark } = require("host");

const RETRY_MS = 8000;

const WaitingPage = {
  props: ["text", "dark"],
  template: `<main class="rr rr-window" :class="{ 'rr-dark': dark }" lang="en">
    <p class="rr-waiting" role="status">{{ text }}</p></main>`,
};

module.exports = {
  computed: {
    content: () => WaitingPage,
    inputs() {
      return { text: this.text, dark: prefersDark() };
    },
  },
  mounted() {
    this.restoreSolara = silenceSolara(this.viewCtx.getView().model.widget_manager.kernel);
    this.timer = setTimeout(reloadWhenAnswered, RETRY_MS * (0.5 + Math.random())); // not all at once
  },
  beforeDestroy() {
    this.restoreSolara();
    clearTimeout(this.timer);
  },
};
