// The lab's own websocket, if the server offers one. See hosting/line.py.
const RETRY_MS = 500;

async function unpack(packet) {
  const stream = new Response(packet).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let end = bytes.indexOf("\n".charCodeAt(0)) + 1;
  const [sizes, reply] = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  return [reply, sizes.map((size) => bytes.slice(end, (end += size)))];
}

class Line {
  // `onLost` is called if the line ends, perhaps with a request on it.
  constructor(onReply, onLost) {
    Object.assign(this, { onReply, onLost, socket: null, failures: 0, retryAt: 0 });
  }

  get isOpen() {
    return this.socket?.readyState === WebSocket.OPEN;
  }

  open(path) {
    if (this.socket || performance.now() < this.retryAt || !window.DecompressionStream) return;
    this.retryAt = performance.now() + RETRY_MS * 2 ** this.failures++; // a proxy may bar it
    this.socket = new WebSocket(location.origin.replace("http", "ws") + solara.rootPath + path);
    this.socket.binaryType = "arraybuffer";
    this.socket.onmessage = async ({ data }) => {
      this.failures = 0;
      this.onReply(...(await unpack(data)));
    };
    this.socket.onclose = () => {
      this.socket = null;
      this.onLost();
    };
  }

  send(request) {
    this.socket.send(JSON.stringify(request));
  }

  close() {
    if (this.socket) Object.assign(this.socket, { onclose: null }).close();
    this.socket = null;
  }
}

module.exports = { Line };
