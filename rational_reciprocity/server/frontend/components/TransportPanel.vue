<template>
  <section class="rr-card rr-transport" aria-label="Run">
    <div class="rr-buttons">
      <button class="rr-primary" title="Key: Space or P" @click="lab.playing = !lab.playing">
        <icon :name="lab.playing ? 'pause' : 'play'" />{{ lab.playing ? "Pause" : "Play" }}
      </button>
      <button title="One generation. Key: S" @click="lab.step"><icon name="step" />Step</button>
      <button title="Back to generation 0, with the settings as they are now. Key: R" @click="lab.reset"><icon name="reset" />Reset</button>
    </div>
    <div class="rr-speed">
      <label class="rr-inline" title="Generations a second">
        Speed
        <input
          type="range"
          aria-label="Speed"
          min="0"
          :max="speeds.length - 1"
          :value="speeds.indexOf(lab.speed)"
          :aria-valuetext="speedText"
          @input="lab.speed = speeds[$event.target.value]"
        />
        <span class="rr-reading">{{ speedText }}</span>
      </label>
      <back-button />
    </div>
  </section>
</template>

<script>
const { count } = require("format");

module.exports = {
  components: parts("BackButton", "Icon"),
  inject: ["lab"],
  computed: {
    speeds() {
      return this.lab.setup.speeds.map((speed) => (speed === "top" ? Infinity : speed));
    },
    speedText() {
      return this.lab.speed === Infinity ? "top" : `${count(this.lab.speed)}/s`;
    },
  },
};
</script>
