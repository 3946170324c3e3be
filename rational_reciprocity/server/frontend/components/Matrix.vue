<template>
  <table class="rr-matrix">
    <caption><slot></slot></caption>
    <tr>
      <td></td>
      <th v-for="action in actions" :key="action" scope="col">{{ other }} {{ action }}</th>
    </tr>
    <tr v-for="(action, row) in actions" :key="action">
      <th scope="row">{{ own }} {{ action }}</th>
      <td v-for="(cell, column) in cells[row]" :key="column" :class="{ 'rr-marked': cell.marked }">
        <b v-if="cell.name">{{ cell.name }}</b> {{ cell.text }}
        <small v-if="cell.marked && mark">{{ mark }}</small>
      </td>
    </tr>
  </table>
</template>

<script>
// A 2×2 table of outcomes. A cell is { text, name, marked }.
module.exports = {
  props: ["cells", "own", "other", "mark"],
  data: () => ({ actions: ["cooperates", "defects"] }),
};
</script>
