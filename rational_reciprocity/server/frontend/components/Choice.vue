<template>
  <div class="rr-choice" role="group" :aria-label="label">
    <button
      v-for="option in options"
      :key="option.label"
      :aria-pressed="String(option.value === value)"
      @click="$emit('input', option.value)"
    >{{ option.label }}</button>
  </div>
</template>

<script>
// A row of buttons of which one is pressed.
module.exports = { props: ["value", "options", "label"] };
</script>
