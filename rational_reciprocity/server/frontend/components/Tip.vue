<template>
  <p v-show="text" :id="id" class="rr-tip" role="tooltip" :style="place">{{ text }}</p>
</template>

<script>
// Shows the `data-tip` of whatever is hovered over, touched or reached by keyboard.
// A field has the tip of its label.
const { clamp, inPixels } = require("format");

const GAP = 6;

module.exports = {
  inject: ["lab"],
  data: () => ({ text: "", place: {} }),
  computed: {
    id() {
      return `rr-${this.lab.connection.name}-tip`;
    },
  },
  mounted() {
    this.listening = new AbortController();
    const on = (type, listener) => this.$el.parentNode.addEventListener(type, listener, { signal: this.listening.signal, capture: true });
    const termAt = ({ target }) => target.closest("[data-tip]");
    on("pointerover", (event) => event.buttons && event.pointerType !== "touch" || this.show(termAt(event)));
    on("pointerleave", (event) => event.target === this.$el.parentNode && event.pointerType !== "touch" && this.show(null));
    on("pointerdown", (event) => (this.pointer = event.pointerType));
    on("keydown", (event) => {
      this.pointer = null;
      if (event.key !== "Tab") this.show(null);
    });
    on("focusin", (event) => this.pointer || this.show(termAt(event) ?? event.target.labels?.[0], event.target));
    on("focusout", () => this.pointer || this.show(null));
    on("click", (event) => {
      // A finger on a field's label asks what it means, and does not want the keyboard.
      if (this.pointer === "touch" && termAt(event)?.control?.type === "text") event.preventDefault();
    });
  },
  beforeDestroy() {
    this.listening.abort();
  },
  methods: {
    async show(term, described = term) {
      this.described?.removeAttribute("aria-describedby");
      this.text = term?.dataset.tip ?? "";
      this.described = this.text ? described : null;
      if (!this.text) return;
      described.setAttribute("aria-describedby", this.id);
      await this.$nextTick();
      const [page, box] = [this.$el.parentNode, term].map((part) => part.getBoundingClientRect());
      const { offsetWidth: width, offsetHeight: height } = this.$el;
      const fitsAbove = box.top - Math.max(0, page.top) > height + GAP;
      const top = (fitsAbove ? box.top - height - GAP : box.bottom + GAP) - page.top;
      this.place = inPixels({ top, left: clamp(box.left - page.left, GAP, page.width - width - GAP) });
    },
  },
};
</script>
