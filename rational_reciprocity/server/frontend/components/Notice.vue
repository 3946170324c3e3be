<template>
  <p v-if="lab.notice && lab.notice.at === at" class="rr-notice" role="alert">
    <span>{{ lab.notice.text }}</span>
    <button class="rr-quiet" aria-label="Dismiss" @click="lab.notice = null"><icon name="close" /></button>
  </p>
</template>

<script>
// The server's latest refusal, if it belongs at this place.
module.exports = {
  components: parts("Icon"),
  inject: ["lab"],
  props: ["at"],
  updated() {
    this.$el.scrollIntoView?.({ block: "nearest" });
  },
};
</script>
