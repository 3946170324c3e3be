"""This machine's network addresses, in the order in which phones are likely to reach them."""

import ipaddress
import re
import socket
from typing import NamedTuple

from .listening import own_host

# The names that Linux, macOS and Windows give to VPNs, containers and virtual machines.
_VIRTUAL_NAME = re.compile(
    r"^(br-|bridge|cni|cscotun|docker|feth|gpd|ipsec|lx[cd]|podman|ppp|tap|u?tun|veth|virbr|vnic"
    r"|wg|zt)|hamachi|nordlynx|tailscale|vbox|virtual|vmnet|vmware|vpn|warp|wireguard|zerotier",
    re.IGNORECASE,
)
_WIRELESS_NAME = re.compile(r"^(wl|wi-?fi|wireless|en0$)", re.IGNORECASE)
_SHARED_RANGE = ipaddress.ip_network("100.64.0.0/10")  # Mesh VPNs take their addresses from it.


class Interface(NamedTuple):
    name: str  # It is empty if the user chose the address.
    address: str


def find_interfaces(bound_host: str) -> list[Interface]:
    """Where a socket that listens on `bound_host` can be reached, with the likeliest first."""
    import psutil

    bound = ipaddress.ip_address(bound_host)
    if not bound.is_unspecified:
        return [Interface("", bound_host)]
    family = socket.AF_INET if bound.version == 4 else socket.AF_INET6
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    interfaces = []
    for name, entries in psutil.net_if_addrs().items():
        for entry in entries:
            if name in running and entry.family == family:
                address = ipaddress.ip_address(entry.address)
                if not (address.is_loopback or address.is_link_local):
                    interfaces.append(Interface(name, str(address)))
    return sorted(interfaces, key=_doubts) or [Interface("", own_host(bound_host))]


def _doubts(interface: Interface) -> tuple[bool, bool, bool]:
    """The reasons to doubt that phones are on this network, with the weightiest first."""
    has_virtual_name = bool(_VIRTUAL_NAME.search(interface.name))
    is_wireless = bool(_WIRELESS_NAME.search(interface.name))
    # Windows calls some virtual cards "Ethernet 2". A machine takes the first address of a
    # network that it has made up itself.
    is_first_address = interface.address.endswith(".1")
    is_shared = ipaddress.ip_address(interface.address) in _SHARED_RANGE
    return has_virtual_name, not is_wireless, is_first_address or is_shared
