<template>
  <span><template v-for="{ words, meaning } in pieces"><span v-if="meaning" class="rr-term" tabindex="0" :data-tip="meaning">{{ words }}</span><template v-else>{{ words }}</template></template></span>
</template>

<script>
// A text whose terms explain themselves.
const { withMeanings } = require("glossary");

module.exports = {
  props: ["text"],
  computed: {
    pieces() {
      return withMeanings(this.text ?? "");
    },
  },
};
</script>
