<template>
  <button v-if="lab.portrait.band" class="rr-zoom" @click="lab.zoomed = !lab.zoomed">
    {{ lab.portrait.zoomed ? "Show the whole range of δ" : "Zoom in on the conditional band" }}
  </button>
</template>

<script>
// Narrows the map and the sliders of δ to the band in which an agent's move depends on its partner.
module.exports = { inject: ["lab"] };
</script>
