<template>
  <div
    class="rr-pointer"
    :class="{ 'rr-painting': radius }"
    tabindex="0"
    role="application"
    :aria-label="'Population. Arrow keys move the cursor, and Enter ' + (radius ? 'paints.' : 'picks an agent.')"
    @pointerdown="onDown"
    @pointermove="onMove"
    @pointerleave="point = null"
    @click="radius || $emit('pick', pointOf($event))"
    @blur="point = null"
    @keydown="onKey"
  >
    <i v-if="point && (radius || byKeyboard)" class="rr-cursor" :style="ringAt(point, radius || 0.012)"></i>
    <i v-if="chosen !== null" class="rr-cursor rr-chosen" :style="ringAt(view.position(chosen), 0.018)"></i>
  </div>
</template>

<script>
// Lies over the population and turns the mouse, a finger or the keyboard into picks and strokes.
const { clamp } = require("format");

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

module.exports = {
  props: ["view", "radius", "chosen"], // a radius makes it a brush
  data: () => ({ point: null, byKeyboard: false }),
  methods: {
    pointOf({ clientX, clientY }) {
      const { left, top, width } = this.$el.getBoundingClientRect();
      return [(clientX - left) / width, (clientY - top) / width];
    },
    ringAt([x, y], radius) {
      const top = (100 * y) / this.view.aspect;
      return { left: `${100 * x}%`, top: `${top}%`, width: `${200 * radius}%` };
    },
    onDown(event) {
      if (!this.radius || event.button) return;
      this.$el.setPointerCapture(event.pointerId);
      this.point = this.pointOf(event);
      this.$emit("stroke", this.point, this.point);
    },
    onMove(event) {
      const [from, to] = [this.point, this.pointOf(event)];
      Object.assign(this, { point: to, byKeyboard: false });
      if (this.$el.hasPointerCapture(event.pointerId)) this.$emit("stroke", from ?? to, to);
    },
    onKey(event) {
      const [x, y] = this.point ?? [0.5, this.view.aspect / 2];
      const step = (event.shiftKey ? 10 : 1) / (this.view.columns ?? 100);
      if (event.key in ARROWS) {
        const [right, down] = ARROWS[event.key];
        this.point = [clamp(x + right * step, 0, 1), clamp(y + down * step, 0, this.view.aspect)];
      } else if (event.key === "Enter") {
        this.point = [x, y];
        this.$emit(this.radius ? "stroke" : "pick", this.point, this.point);
      } else return;
      this.byKeyboard = true;
      event.preventDefault();
    },
  },
};
</script>
