<template>
  <div class="rr-status" role="status">
    <p v-if="text" :class="{ 'rr-soon': lab.replay && !lab.away }">
      <span>{{ text }}</span>
      <template v-if="lab.replay && !lab.away">
        <progress :value="lab.replay.generation" :max="lab.replay.goal || 1" aria-label="Replayed so far"></progress>
        <button @click="lab.ask('stop')">Stop</button>
      </template>
    </p>
    <new-run-note v-else-if="lab.note && !lab.touring" />
  </div>
</template>

<script>
// The one calm message about the connection, a replay or a long wait.
const { count } = require("format");

const GREETING_MS = 8000;
const SLOW_MS = 2000;

module.exports = {
  components: parts("NewRunNote"),
  inject: ["lab"],
  data: () => ({ slow: false }),
  created() {
    const { connection } = this.lab;
    const check = () => (this.slow = connection.busy && !connection.closed && performance.now() - connection.sentAt > SLOW_MS);
    this.timer = setInterval(check, 250);
  },
  beforeDestroy() {
    clearInterval(this.timer);
  },
  computed: {
    text() {
      const { away, greeting, ownsWindow, replay, returning } = this.lab;
      if (away && !ownsWindow) return "The notebook's kernel is not answering. If it was restarted, run this cell again.";
      if (away) return "Waiting for the server. Your run is safe, and comes back by itself.";
      if (!replay) return greeting || (this.slow ? "Still working. A first use compiles, which takes some seconds." : "");
      return `${returning ? "Returning to your run" : "Replaying the run"}, up to generation ${count(replay.goal)}`;
    },
  },
  watch: {
    "lab.greeting"(greeting) {
      if (greeting) setTimeout(() => (this.lab.greeting = ""), GREETING_MS);
    },
  },
};
</script>
