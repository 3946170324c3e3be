// The address and the QR code that students scan. The teacher picks among the machine's addresses.
/* global $, element, write */

const PICKED_ADDRESS = "rr-address";
const SECONDS_BETWEEN_LOOKS = 10; // A laptop may join the room's network after the start.
let addresses = [];

async function lookForAddresses() {
  let found;
  try {
    const reply = await fetch("addresses.json");
    // A page from an earlier lesson is refused, and its websocket cannot hear why.
    if (reply.status === 403) write("message", await reply.clone().text());
    found = await reply.json();
  } catch {
    return; // The page already says that it has no connection.
  }
  // Renewing the menu would close it under the teacher's hand.
  if (JSON.stringify(found) === JSON.stringify(addresses)) return;
  addresses = found;
  const options = addresses.map(({ url, network }) => {
    return element("option", { value: url }, `${network}: ${new URL(url).hostname}`);
  });
  $("networks").replaceChildren(...options);
  $("network").hidden = addresses.length < 2;
  showAddress();
}

function showAddress() {
  const picked = localStorage.getItem(PICKED_ADDRESS);
  const { url, code } = addresses.find((address) => address.url === picked) ?? addresses[0];
  $("networks").value = url;
  $("code").src = code;
  write("url", url);
  $("local").hidden = !/\/\/(127\.|\[::1\])/.test(url);
}

$("networks").onchange = () => {
  localStorage.setItem(PICKED_ADDRESS, $("networks").value);
  showAddress();
};
lookForAddresses();
setInterval(lookForAddresses, 1000 * SECONDS_BETWEEN_LOOKS);
