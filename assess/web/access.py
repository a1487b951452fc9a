"""Who may read the site: the Host header, and the access token."""

import hmac
import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from assess.support.errors import AssessError

SHORTEST_TOKEN = 16
_HOST_HEADER = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::\d+)?")
_MAKE_ONE = 'python -c "import secrets; print(secrets.token_urlsafe())" makes one.'


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    """No other name is looked up, since what it stands for can change."""
    return name.lower() == "localhost" or bool((address := _address(name)) and address.is_loopback)


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    """The address to listen on."""
    other_names: Sequence[str] = ()
    """Further names by which readers reach the site."""
    token: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in self.other_names:
            if not (_address(name) or re.fullmatch(r"[A-Za-z0-9._-]+", name)):
                raise AssessError(f"--allow-host takes a name alone, with no port, scheme or wildcard, not {name!r}.")
        if self.token is None:
            for name in (self.host, *self.other_names):
                if not is_loopback(name):
                    raise AssessError(
                        f"Other computers could reach the site as {name!r}, so it needs an access token. "
                        f"Set ASSESS_TOKEN; {_MAKE_ONE}"
                    )
        elif not re.fullmatch(rf"[!-~]{{{SHORTEST_TOKEN},}}", self.token):
            raise AssessError(
                f"The access token must be {SHORTEST_TOKEN} or more ASCII characters, with no spaces. {_MAKE_ONE}"
            )

    def knows_host(self, header: str) -> bool:
        """A page elsewhere can point its own name at this computer (DNS rebinding), but cannot pose as an address."""
        if not (match := _HOST_HEADER.fullmatch(header.lower())):
            return False
        name = match["ipv6"] or match["name"]
        if is_loopback(name) or name in (known.lower() for known in (self.host, *self.other_names)):
            return True
        return _address(name) is not None and not is_loopback(self.host)

    def is_token(self, given: str) -> bool:
        return self.token is not None and hmac.compare_digest(given.encode(), self.token.encode())

    @property
    def cookie(self) -> tuple[str, str]:
        """Its name and value. It stands for the token without holding it, and sites with other tokens keep theirs."""
        digest = hmac.new((self.token or "").encode(), b"assess session", "sha256").hexdigest()
        return f"assess-{digest[:8]}", digest[8:]

    def admits(self, authorization: str, cookies: dict[str, str]) -> bool:
        if self.token is None:
            return True
        scheme, _, given = authorization.partition(" ")
        name, value = self.cookie
        signed_in = hmac.compare_digest(cookies.get(name, "").encode(), value.encode())
        return signed_in or (scheme.lower() == "bearer" and self.is_token(given.strip()))
