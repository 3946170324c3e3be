<template>
  <div class="rr-chart" @pointerdown="onDown" @pointermove="onMove">
    <slot></slot>
    <div ref="chart" class="rr-echart" role="img" :aria-label="label"></div>
    <div ref="plot" class="rr-plot" :style="plot">
      <i v-if="position < end" class="rr-future" :style="{ left: place(position), right: place(end, true) }"></i>
      <i
        v-if="grip && end"
        class="rr-grip"
        :class="{ 'rr-resting': lab.playing }"
        :style="{ left: place(position) }"
        tabindex="0"
        role="slider"
        aria-label="Rewind"
        :aria-valuemin="span[0]"
        :aria-valuemax="end"
        :aria-valuenow="position"
        @keydown="onKey"
      ></i>
    </div>
  </div>
</template>

<script>
// An ECharts chart that follows `option` and the size of its box. The slot lies behind it.
// Dragging along it winds the run back, and so do the keys on its `grip`.
const { along, clamp, inPixels } = require("format");

const DRAG_PIXELS = 4; // a click, or a finger that scrolls, leaves the run alone

module.exports = {
  inject: ["lab"],
  props: { option: Object, label: String, grip: Boolean },
  computed: {
    plot() {
      return inPixels(this.option.grid);
    },
    span() {
      return [this.option.xAxis.min, this.option.xAxis.max];
    },
    end() {
      return this.lab.history.now.generation;
    },
    position() {
      return this.lab.seeking ?? this.lab.history.shown?.generation ?? this.end;
    },
  },
  watch: { option: "draw", "lab.echarts": "draw" },
  mounted() {
    this.observer = new ResizeObserver(() => (this.chart ? this.chart.resize() : this.draw()));
    this.observer.observe(this.$el);
  },
  beforeDestroy() {
    this.observer.disconnect();
    this.chart?.dispose();
  },
  methods: {
    draw() {
      if (!this.lab.echarts || !(this.chart || this.$el.clientWidth)) return;
      this.chart ??= this.lab.echarts.init(this.$refs.chart);
      this.chart.setOption(this.option, { lazyUpdate: true, replaceMerge: ["series", "yAxis"] });
    },
    place(generation, fromRight = false) {
      const share = clamp(along(this.span, generation), 0, 1);
      return `${100 * (fromRight ? 1 - share : share)}%`;
    },
    seek(generation) {
      const goal = clamp(Math.round(generation), this.span[0], this.end);
      if (goal !== this.position) this.lab.rewind(goal);
    },
    onDown(event) {
      this.pressedAt = event.button ? undefined : event.clientX;
    },
    onMove({ buttons, clientX, pointerId }) {
      if (!buttons) this.pressedAt = undefined;
      if (!this.$el.hasPointerCapture(pointerId)) {
        if (!(Math.abs(clientX - this.pressedAt) >= DRAG_PIXELS)) return;
        this.$el.setPointerCapture(pointerId);
        this.chart?.dispatchAction({ type: "hideTip" });
      }
      const { left, width } = this.$refs.plot.getBoundingClientRect();
      const [min, max] = this.span;
      this.seek(min + ((max - min) * (clientX - left)) / width);
    },
    onKey(event) {
      const step = event.shiftKey ? 10 : 1;
      const page = (this.span[1] - this.span[0]) / 10;
      const moves = { ArrowLeft: -step, ArrowRight: step, PageDown: -page, PageUp: page, Home: -Infinity, End: Infinity };
      if (!(event.key in moves)) return;
      this.seek(this.position + moves[event.key]);
      event.preventDefault();
    },
  },
};
</script>
