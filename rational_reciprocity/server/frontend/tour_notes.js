// Lets a step of the tour keep what the visitor did, through Back, Next and a reload.

// A mixin for the step. `blank` gives the data that it keeps, as they are on the first visit.
function keeping(blank) {
  return {
    inject: ["tour"],
    data() {
      const { notes, step } = this.tour.place;
      return { ...blank(this), ...notes[step] };
    },
    created() {
      const { notes, step } = this.tour.place;
      const names = Object.keys(blank(this));
      const read = () => Object.fromEntries(names.map((name) => [name, this[name]]));
      this.$watch(read, (kept) => this.$set(notes, step, kept));
    },
  };
}

module.exports = { keeping };
