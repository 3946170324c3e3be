// The entry point of the PopulationView widget, which draws whatever its traits hold.
const PopulationPicture = require("PopulationPicture");
const { bytesOf } = require("connection");

module.exports = {
  computed: {
    content: () => PopulationPicture,
    inputs() {
      const frame = Object.freeze({ ...this.frame, codes: bytesOf(this.frame.codes) });
      return { geometry: this.geometry, frame, class: "rr rr-embedded" };
    },
  },
};
