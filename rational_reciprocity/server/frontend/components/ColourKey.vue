<template>
  <ul v-if="scale.kinds" class="rr-key" :class="{ 'rr-many': scale.kinds.length > 4 }">
    <li v-for="kind in scale.kinds" :key="kind.label" :title="kind.meaning ? 'It ' + kind.meaning : kind.label">
      <i :style="{ background: kind.colour }"></i><span class="rr-name">{{ kind.label }}</span>
      <span class="rr-reading">{{ percent(kind.share) }}</span>
    </li>
  </ul>
  <div v-else class="rr-ramp">
    <span>{{ scale.title }}</span>
    <span class="rr-reading">{{ scale.low }}</span>
    <i :style="{ background: gradientOf(scale.colours) }"></i>
    <span class="rr-reading">{{ scale.high }}</span>
    <span v-if="scale.missing" class="rr-kind"><i :style="{ background: scale.colours.at(-1) }"></i>{{ scale.missing }}</span>
  </div>
</template>

<script>
// The legend of a colour scale: a list of categories, or a ramp between two values.
module.exports = {
  props: ["scale"],
  methods: { percent: require("format").percent, gradientOf: require("colours").gradientOf },
};
</script>
