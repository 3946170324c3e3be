<template>
  <div class="rr-picked" :class="{ 'rr-with-seats': picked.seats }" :style="placement" role="status">
    <div>
      <p><b>{{ picked.title }}</b> {{ picked.text }}</p>
      <table v-if="picked.seats" class="rr-seats">
        <tr>
          <th scope="col">Seat</th>
          <th scope="col">Who</th>
          <th scope="col">Move</th>
          <th scope="col" class="rr-amount">Earns</th>
        </tr>
        <tr v-for="row in picked.seats" :key="row.seat" :aria-current="row.is_picked">
          <td class="rr-seat">{{ row.role || row.seat }}&nbsp;<span v-if="row.is_host" class="rr-tag" title="Each agent hosts one group: itself and its neighbours.">host</span></td>
          <td>{{ row.is_picked ? "this agent" : unbroken(row.who) }}</td>
          <td>{{ row.did }}</td>
          <td class="rr-amount">{{ minus(row.earned) }}</td>
        </tr>
      </table>
      <p v-if="picked.more" class="rr-notes">And {{ count(picked.more) }} more.</p>
      <p v-if="picked.reason" class="rr-reason"><b v-if="picked.options">Why?</b> {{ picked.reason }}</p>
      <agent-options v-if="picked.options" :options="picked.options" @resize="place" />
      <p v-if="picked.notes" class="rr-notes">{{ picked.notes }}</p>
    </div>
    <button v-if="picked.explored" @click="lab.reveal('encounter')">See why</button>
    <button class="rr-quiet" aria-label="Close" title="Key: Escape" @click="$emit('close')"><icon name="close" /></button>
  </div>
</template>

<script>
// Tells of the agent that was clicked on. It lies over the population, but never over that agent.
const { count, clamp, inPixels, minus } = require("format");

const MARGIN = 8; // pixels to the edge of the picture or the window
const CLEARANCE = 18; // pixels to the middle of the agent
const LEAST_WIDTH = 300;

module.exports = {
  components: parts("AgentOptions", "Icon"),
  inject: ["lab"],
  props: {
    picked: { type: Object, required: true },
    // How far down the picture the agent is, from 0 to 1.
    depth: { type: Number, required: true },
  },
  data: () => ({ placement: {} }),
  watch: { picked: "place" },
  mounted() {
    this.observer = new ResizeObserver(this.place);
    this.observer.observe(this.$el.parentElement);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  methods: {
    count,
    minus,
    // A trait stays on one line with its value.
    unbroken: (text) => text.replaceAll(" = ", "\u00a0=\u00a0"),
    // The card goes within the picture if there is room, or else beside it, or else below the agent.
    async place() {
      const picture = this.$el.parentElement.getBoundingClientRect();
      const agentY = this.depth * picture.height;
      const isLow = this.depth > 0.5;
      const roomWithin = (isLow ? agentY : picture.height - agentY) - CLEARANCE - MARGIN;
      const edge = isLow ? { top: MARGIN } : { bottom: MARGIN };
      const height = await this.moveTo({ left: MARGIN, right: MARGIN, ...edge });
      if (height <= roomWithin) return;

      const page = this.$el.closest(".rr").getBoundingClientRect();
      const roomBeside = page.right - picture.right - 2 * MARGIN;
      if (roomBeside >= LEAST_WIDTH) await this.moveBeside(picture, roomBeside);
      else await this.moveBelow(picture, agentY);
      this.$el.scrollIntoView({ block: "nearest" });
    },
    async moveBeside(picture, room) {
      const left = picture.width + MARGIN;
      const width = clamp(picture.width, LEAST_WIDTH, room);
      const height = await this.moveTo({ left, width, top: 0 });
      const overhang = picture.top + height + MARGIN - innerHeight;
      const roomAbove = Math.max(picture.top - MARGIN, 0);
      await this.moveTo({ left, width, top: -clamp(overhang, 0, roomAbove) });
    },
    async moveBelow(picture, agentY) {
      const panel = this.$el.closest(".rr-population").getBoundingClientRect();
      await this.moveTo({ left: panel.left - picture.left, width: panel.width, top: agentY + CLEARANCE });
    },
    // Returns the height that the card has there.
    async moveTo(sides) {
      this.placement = inPixels(sides);
      await this.$nextTick();
      return this.$el.offsetHeight;
    },
  },
};
</script>
