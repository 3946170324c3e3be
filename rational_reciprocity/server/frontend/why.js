// The part of PrimerPanel that asks the server for what is on screen, once the settings rest.
const REST_MS = 400;
const RETRY_MS = 500;
const NO_ANSWERS = Object.freeze({ words: null, maps: null, points: null });
// A card that only peeps over the window's lower edge is not being read.
const IN_VIEW = { rootMargin: "0px 0px -40px 0px" };

module.exports = {
  data: () => ({
    answers: NO_ANSWERS, // for the present parameters
    lastWords: null, // These keep the panel's size while the present ones are missing.
    fault: "",
    isPanelOnScreen: false,
    areMapsOnScreen: false,
    isAsking: false,
    isWaiting: false,
  }),
  computed: {
    missingPart() {
      const { words, maps, points } = this.answers;
      if (!this.isPanelOnScreen || this.fault) return null;
      if (!words) return "words";
      if (words.no_maps || !this.areMapsOnScreen) return null;
      if (!maps) return "maps";
      return maps.left_out || points ? null : "points";
    },
    question() {
      return this.isAsking || this.isWaiting || this.lab.replay ? null : this.missingPart;
    },
  },
  watch: {
    "lab.state"() {
      this.answers = NO_ANSWERS;
      this.fault = "";
      this.wait(REST_MS);
    },
    question(question) {
      if (question) this.ask(question);
    },
  },
  mounted() {
    this.observers = [this.observe(this.$el, "isPanelOnScreen"), this.observe(this.$refs.maps, "areMapsOnScreen")];
  },
  beforeDestroy() {
    clearTimeout(this.timer);
    for (const observer of this.observers) observer.disconnect();
  },
  methods: {
    observe(element, flag) {
      const observer = new IntersectionObserver((entries) => {
        this[flag] = entries.at(-1).isIntersecting;
      }, IN_VIEW);
      observer.observe(element);
      return observer;
    },
    wait(milliseconds) {
      clearTimeout(this.timer);
      this.isWaiting = true;
      this.timer = setTimeout(() => {
        this.isWaiting = false;
      }, milliseconds);
    },
    async ask(question) {
      const { state } = this.lab;
      this.isAsking = true;
      const { why, message, replay } = await this.lab.connection.ask("why", question);
      this.isAsking = false;
      if (this.lab.state !== state) return;
      if (replay || why?.busy) this.wait(RETRY_MS);
      else if (why) this.keep(question, why);
      else this.fault = message;
    },
    keep(question, answer) {
      this.answers = Object.freeze({ ...this.answers, [question]: answer });
      if (question === "words") this.lastWords = Object.freeze(answer);
    },
  },
};
