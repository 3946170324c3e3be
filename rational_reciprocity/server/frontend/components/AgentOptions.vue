<template>
  <div class="rr-weighing" :tabindex="showsAll ? 0 : null">
    <table class="rr-weighed">
      <tr>
        <th scope="col">Option</th>
        <th v-if="hasReplies" scope="col">{{ options.reply_heading }}</th>
        <th v-if="hasChances" scope="col" class="rr-amount">Chance</th>
        <th scope="col" class="rr-amount">It gets</th>
        <th scope="col" class="rr-amount">{{ options.other_heading }}</th>
        <th scope="col" class="rr-amount">Feels</th>
      </tr>
      <tr v-for="(row, position) in rows" :key="position" :aria-current="row.is_chosen">
        <td>
          {{ row.move }}
          <span v-if="row.is_chosen" role="img" aria-label="chosen">✓</span>
          <span v-if="row.is_tied" class="rr-tag">tie</span>
        </td>
        <td v-if="hasReplies">{{ row.reply }}</td>
        <td v-if="hasChances" class="rr-amount">{{ row.chance }}</td>
        <td class="rr-amount">{{ row.own }}</td>
        <td class="rr-amount">{{ row.other }}</td>
        <td class="rr-amount">{{ row.feels }}</td>
      </tr>
    </table>
    <button v-if="options.all_rows" class="rr-all-options" :aria-expanded="String(showsAll)" @click="flip">
      {{ showsAll ? "Show fewer" : `Show all ${options.all_rows.length} options` }}
    </button>
  </div>
</template>

<script>
// The options that an agent had, with what each pays and how it feels.
module.exports = {
  props: { options: { type: Object, required: true } },
  data: () => ({ showsAll: false }),
  computed: {
    rows() {
      return (this.showsAll && this.options.all_rows) || this.options.rows;
    },
    hasReplies() {
      return this.options.rows[0].reply !== null;
    },
    hasChances() {
      return this.options.rows[0].chance !== null;
    },
  },
  methods: {
    flip() {
      this.showsAll = !this.showsAll;
      this.$emit("resize");
    },
  },
};
</script>
