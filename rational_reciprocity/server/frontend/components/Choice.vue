<template>
  <select v-if="options.length > most" :aria-label="label" @change="$emit('input', options[$event.target.selectedIndex].value)">
    <option v-for="option in options" :key="option.value" :selected="option.value === value">{{ option.label }}</option>
  </select>
  <div v-else class="rr-choice" role="group" :aria-label="label">
    <button
      v-for="option in options"
      :key="String(option.value)"
      :aria-pressed="String(option.value === value)"
      @click="$emit('input', option.value)"
    >{{ option.label }}</button>
  </div>
</template>

<script>
// A row of buttons of which one is pressed, or a menu if there are more than `most`.
module.exports = { props: { value: null, options: Array, label: String, most: { default: Infinity } } };
</script>
