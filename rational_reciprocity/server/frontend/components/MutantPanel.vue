<template>
  <div>
    <div class="rr-mutant-columns">
      <mutant-map
        v-for="{ name, title } in $options.MAPS"
        :key="name"
        v-model="cell"
        :title="title"
        :deltas="maps && maps.deltas"
        :shades="maps && maps[name + '_shades']"
        :legend="maps && maps[name + '_legend']"
        :places="name === 'growth' ? places : []"
        :population="population"
      />
      <div class="rr-mutant-words">
        <h3>How to read the pictures</h3>
        <p>
          The pink bars show where the population is, on a log scale, and the pink line is its mean. Go up from a tall
          bar in the second picture: blue mutants spread there, red ones die out, and white ones tie. Blue above the
          diagonal pulls δ up, and blue below pulls it down.
        </p>
        <p class="rr-mutant-reading" aria-live="polite">{{ reading }}</p>
        <h3>Where small mutations take δ</h3>
        <p v-if="!points" class="rr-left-out">Working it out…</p>
        <p v-else-if="points.left_out" class="rr-left-out">{{ points.left_out }}</p>
        <ul v-else class="rr-places">
          <li v-for="place in places" :key="place.mark + place.span">
            <i :class="place.isSlope ? 'rr-slope' : 'rr-place'" aria-hidden="true">{{ place.mark }}</i>
            <span><b>{{ place.span }}:</b> {{ place.text }}</span>
          </li>
        </ul>
      </div>
    </div>
    <p v-for="warning in warnings" :key="warning" class="rr-scope">{{ warning }}</p>
    <p class="rr-hint">{{ caveats.join(" ") }}</p>
  </div>
</template>

<script>
// What a lone mutant earns among residents, how it breeds there, and where that takes δ.
const { number } = require("format");

const ARROWS = { up: "↑", down: "↓" };
const BYTES_PER_NUMBER = 8;

function entryOf(bytes, index) {
  return new DataView(bytes.buffer, bytes.byteOffset).getFloat64(BYTES_PER_NUMBER * index, true);
}

function offspringInWords(growth) {
  if (growth === 0) return "as many offspring as they do";
  const ratio = Math.exp(growth);
  if (ratio > 100) return "over 100 times their offspring";
  if (ratio > 2) return `${number(ratio, 1)} times their offspring`;
  const percent = 100 * Math.abs(ratio - 1);
  const amount = percent < 0.01 ? "very slightly" : `${Number(percent.toPrecision(2))}%`;
  return `${amount} ${growth > 0 ? "more" : "fewer"} offspring`;
}

function spanInWords({ low, high }) {
  const [from, to] = [number(low), number(high)];
  return from === to ? `δ = ${from}` : `${from} to ${to}`;
}

module.exports = {
  MAPS: [
    { name: "payoff", title: "What a mutant earns among others" },
    { name: "growth", title: "Its offspring, compared with theirs" },
  ],
  components: parts("MutantMap"),
  inject: ["lab"],
  props: { maps: Object, points: Object, caveats: Array, followsRun: Boolean },
  data: () => ({ cell: null }), // { mutant, resident }, as positions among the maps' values of δ
  computed: {
    population() {
      if (!this.followsRun) return null;
      return this.lab.history.shown ?? this.lab.history.now;
    },
    places() {
      let count = 0;
      return (this.points?.places ?? []).map((place) => {
        const isSlope = place.kind in ARROWS;
        if (!isSlope) count += 1;
        return { ...place, isSlope, mark: isSlope ? ARROWS[place.kind] : count, span: spanInWords(place) };
      });
    },
    warnings() {
      return [...(this.maps?.warnings ?? []), ...(this.points?.warnings ?? [])];
    },
    reading() {
      if (!this.maps || !this.cell) return "Point at a picture, or tap it, to read its numbers.";
      const { deltas, payoffs, growth } = this.maps;
      const { mutant, resident } = this.cell;
      const at = (table, row) => entryOf(table, row * deltas.length + resident);
      return (
        `Agents with δ = ${number(deltas[resident])} earn ${number(at(payoffs, resident))} a game. ` +
        `Among them, a mutant with δ = ${number(deltas[mutant])} earns ${number(at(payoffs, mutant))}, ` +
        `and has ${offspringInWords(at(growth, mutant))}.`
      );
    },
  },
  watch: {
    maps() {
      this.cell = null;
    },
  },
};
</script>
