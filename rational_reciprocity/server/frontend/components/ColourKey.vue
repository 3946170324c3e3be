<template>
  <ul v-if="scale.kinds" class="rr-key" :class="{ 'rr-many': scale.kinds.length > 4 }">
    <li v-for="kind in scale.kinds" :key="kind.label">
      <i :style="{ background: kind.colour }"></i>
      <span v-if="kind.meaning && explains" class="rr-name rr-term" tabindex="0" :data-tip="'This agent ' + kind.meaning">{{ kind.label }}</span>
      <span v-else class="rr-name" :title="kind.meaning ? 'It ' + kind.meaning : kind.label">{{ kind.label }}</span>
      <span class="rr-reading">{{ percent(kind.share) }}</span>
    </li>
  </ul>
  <div v-else class="rr-ramp">
    <explained v-if="explains" :text="scale.title" />
    <span v-else>{{ scale.title }}</span>
    <span class="rr-reading">{{ scale.low }}</span>
    <i :style="{ background: gradientOf(scale.colours) }"></i>
    <span class="rr-reading">{{ scale.high }}</span>
    <span v-if="scale.missing" class="rr-kind"><i :style="{ background: scale.colours.at(-1) }"></i>{{ scale.missing }}</span>
  </div>
</template>

<script>
// The legend of a colour scale: a list of categories, or a ramp between two values.
module.exports = {
  components: parts("Explained"),
  inject: { lab: { default: null } },
  props: ["scale"],
  computed: {
    explains() {
      return Boolean(this.lab); // Only the lab shows tips.
    },
  },
  methods: { percent: require("format").percent, gradientOf: require("colours").gradientOf },
};
</script>
