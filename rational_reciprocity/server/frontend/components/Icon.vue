<template>
  <svg class="rr-icon" viewBox="0 0 20 20" aria-hidden="true"><path :d="path" :class="name" /></svg>
</template>

<script>
const PATHS = {
  play: "M6 4l10 6-10 6z",
  pause: "M6 4h2v12H6zM12 4h2v12h-2z",
  step: "M5 5l7 5-7 5zM15 5v10",
  reset: "M4.5 8a6 6 0 1 1 0 4.5M4 3.5V8h4.5",
  dice: "M4 4h12v12H4zM7.3 7.3h.01M12.7 12.7h.01M10 10h.01",
  link: "M8 12l4-4M9 6l1.5-1.5a3.5 3.5 0 0 1 5 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 0 1-5-5L6 9",
  download: "M10 3v9M6 8.5l4 4 4-4M4 16h12",
  theme: "M16.5 11.5A7 7 0 1 1 8.5 3.5a6 6 0 0 0 8 8z",
  down: "M5 7.5l5 5 5-5",
  code: "M7 6l-4 4 4 4M13 6l4 4-4 4",
  screen: "M3 4h14v9H3zM10 13v3M7 16.5h6",
  sliders: "M3 6h14M3 14h14M7 3.5v5M13 11.5v5",
  close: "M5 5l10 10M15 5L5 15",
};

module.exports = {
  props: ["name"],
  computed: {
    path() {
      return PATHS[this.name];
    },
  },
};
</script>
