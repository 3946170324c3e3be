// The entry point of the Lab widget: carries the page's requests and their replies.
const LabPage = require("LabPage");
const { Line } = require("line");
const { NotebookWatch, ServerWatch } = require("recovery");
const { ownsWindow } = require("host");

module.exports = {
  computed: {
    content: () => LabPage,
    inputs() {
      return { send: this.send };
    },
  },
  created() {
    this.line = new Line(this.receive, () => this.$refs.content.connection.resend());
  },
  mounted() {
    const Watch = ownsWindow() ? ServerWatch : NotebookWatch;
    this.kernelWatch = new Watch(this.viewCtx.getView().model, this.$refs.content);
  },
  beforeDestroy() {
    this.kernelWatch?.stop();
    this.line.close();
  },
  methods: {
    // A request that has gone unanswered takes the widget's way, in case the line is at fault.
    send(request, again = false) {
      if (this.line.isOpen && !again) {
        this.idOnLine = request.id;
        this.line.send(request);
      } else if (!ownsWindow()) this.request(request);
      // A message that waits for the kernel delays its return by 3 s, so the watch sends it later.
      else if (!this.kernelWatch?.dropped) this.post(request);
    },
    receive(reply, buffers) {
      this.kernelWatch?.hear();
      this.$refs.content?.connection.receive(reply, buffers);
    },
    jupyter_reply(reply, buffers) {
      const overtookLine = reply.id === this.idOnLine && this.$refs.content.connection.awaits(reply);
      if (overtookLine) this.line.close();
      if (reply.line) this.line.open(reply.line);
      this.receive(reply, buffers);
    },
  },
};
