<template>
  <div class="rr-control">
    <label :for="id" :data-tip="meaning">
      <b v-if="control.symbol">{{ control.symbol }}</b> <span :class="{ 'rr-term': meaning }">{{ control.label }}</span>
    </label>
    <select v-if="control.options" :id="id" :name="control.name" :value="instead ? '' : shown" @change="send($event.target.value)">
      <option v-if="'instead' in control" value="" :hidden="!instead" disabled>{{ instead || "Custom" }}</option>
      <option v-for="option in optionsIn(undefined)" :key="option.value" :value="option.value">{{ option.label }}</option>
      <optgroup v-for="group in groups" :key="group" :label="group">
        <option v-for="option in optionsIn(group)" :key="option.value" :value="option.value">{{ option.label }}</option>
      </optgroup>
    </select>
    <input
      v-else-if="control.switch"
      :id="id"
      type="checkbox"
      :name="control.name"
      :checked="shown"
      @change="send($event.target.checked)"
    />
    <input
      v-else
      :id="id"
      type="text"
      :name="control.name"
      :value="shown"
      :aria-invalid="String(refused)"
      :placeholder="control.placeholder"
      maxlength="40"
      autocomplete="off"
      spellcheck="false"
      @input="draft = $event.target.value"
      @change="send($event.target.value)"
    />
    <button v-if="control.name === 'seed'" aria-label="Random seed" title="Random seed" @click="send(randomSeed())">
      <icon name="dice" />
    </button>
    <input
      v-if="control.stops"
      type="range"
      :name="control.name + '-slider'"
      :aria-label="((control.symbol || '') + ' ' + control.label).trim() + ' slider'"
      :aria-valuetext="String(shown)"
      min="0"
      :max="control.stops.length - 1"
      :value="stop"
      @input="slide(control.stops[$event.target.value])"
      @change="control.live || send(draft)"
    />
    <p v-if="control.name === 'R'" class="rr-from" :style="{ '--from': conditionalFrom }">
      <template v-if="conditionalFrom !== null">
        <i :style="{ background: lab.setup.personalities[1].colour }"></i>
        conditional cooperators above {{ number(control.conditional_from, 2) }}
      </template>
    </p>
    <p v-if="control.hint" class="rr-hint">{{ control.hint }}</p>
    <notice :at="control.name" />
  </div>
</template>

<script>
// One parameter. The server checks the value; until it answers, the visitor's draft shows.
const { along, clamp, number } = require("format");
const { CONTROLS } = require("glossary");

module.exports = {
  components: parts("Icon", "Notice"),
  inject: ["lab"],
  props: ["control"],
  data: () => ({ draft: null }),
  computed: {
    id() {
      return `rr-${this.lab.connection.name}-${this.control.name}`;
    },
    meaning() {
      const { name, help } = this.control;
      return help && (CONTROLS[name] ?? `${help[0].replace(/[a-z]/, (letter) => letter.toUpperCase())}${help.slice(1)}.`);
    },
    shown() {
      return this.draft ?? this.lab.state.values[this.control.name];
    },
    groups() {
      return [...new Set(this.control.options.map(({ group }) => group))].filter(Boolean);
    },
    instead() {
      return this.draft === null && this.control.instead;
    },
    // How far along R's slider conditional cooperators begin.
    conditionalFrom() {
      const { conditional_from: from, stops } = this.control;
      return from === null ? null : clamp(along([stops[0], stops.at(-1)], from), 0, 1);
    },
    refused() {
      return this.lab.notice?.at === this.control.name;
    },
    stop() {
      const gaps = this.control.stops.map((stop) => Math.abs(stop - (Number(this.shown) || 0)));
      return gaps.indexOf(Math.min(...gaps));
    },
  },
  methods: {
    number,
    optionsIn(heading) {
      return this.control.options.filter(({ group }) => group === heading);
    },
    slide(value) {
      if (this.control.live) this.send(value);
      else this.draft = value; // a new run starts when the slider is let go
    },
    async send(value) {
      this.draft = value;
      await this.lab.set(this.control.name, String(value));
      if (this.draft === value) this.draft = null;
    },
    randomSeed: () => Math.floor(Math.random() * 1e6),
  },
};
</script>
