<template>
  <div class="rr-chart" role="img" :aria-label="label">
    <slot></slot>
    <div ref="chart" class="rr-echart"></div>
  </div>
</template>

<script>
// An ECharts chart that follows `option` and the size of its box. The slot lies behind it.
module.exports = {
  inject: ["lab"],
  props: ["option", "label"],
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
      this.chart.setOption(this.option, { lazyUpdate: true, replaceMerge: "series" });
    },
  },
};
</script>
