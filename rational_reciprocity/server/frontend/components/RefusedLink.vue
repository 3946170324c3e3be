<template>
  <div class="rr-refused-link">
    <h1>Rational reciprocity</h1>
    <p role="alert">{{ lab.linkRefusal }}</p>
    <button class="rr-primary" @click="lab.leaveRefusedLink">Open the lab without this link</button>
  </div>
</template>

<script>
// Stands in place of the lab, so that nobody takes another game for the one that a link names.
module.exports = {
  inject: ["lab"],
};
</script>
