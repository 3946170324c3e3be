<template>
  <p v-if="dip" class="rr-remark" role="status">
    <b>Why a dip after raising R?</b> Conditional cooperators help each other most when they only just
    care enough, and that bar fell from δ = <span aria-live="off">{{ fixed(dip.from) }} to {{ fixed(dip.to) }}</span>.
    So those who were there helped each other less{{ dip.defectors_gained ? ", and defectors spread" : "" }}.
  </p>
</template>

<script>
// A better reward can lower cooperation for a while. This says why, if the server finds that it did.
const { fixed } = require("format");

module.exports = {
  inject: ["lab"],
  computed: {
    dip() {
      return this.lab.history.dip;
    },
  },
  methods: { fixed },
};
</script>
