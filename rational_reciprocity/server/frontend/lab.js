// The entry point of the Lab widget: joins ipyvue's messages to the page.
const LabPage = require("LabPage");

module.exports = {
  computed: {
    content: () => LabPage,
    inputs() {
      return { send: this.request };
    },
  },
  methods: {
    jupyter_reply(reply, buffers) {
      this.$refs.content.connection.receive(reply, buffers);
    },
  },
};
