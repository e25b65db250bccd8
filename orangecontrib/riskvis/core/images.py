"""Where a case's image is, and reading it within limits."""

import base64
import os
import re
import stat
from dataclasses import dataclass
from http.client import HTTPException
from urllib.parse import quote, unquote_to_bytes, urljoin, urlparse
from urllib.request import url2pathname, urlopen

from Orange.data import Domain, Variable

from .wording import cause

MOST_BYTES = 50_000_000
_SECONDS = 10
#: How Windows begins the path of a share or a device, with either slash: two slashes, or a name
#: from the kernel's own namespace, such as \??\UNC\host.
_SHARE_OR_DEVICE = re.compile(
    r"\s*/(/|(GLOBAL)?\?\?/|DosDevices/|Device/(Mup|\w*Redirector)/)", re.IGNORECASE
)
_IMAGE_PATH = re.compile(r"[\\/].*\.(png|jpe?g|gif|bmp|tiff?|webp|svg)(\?.*)?$", re.IGNORECASE)


class Unreadable(Exception):
    """An image cannot be read. The text says why, in a few words that fit a placeholder."""


def image_candidates(domain: Domain) -> list[Variable]:
    """The columns that could hold images; those tagged `type=image` come first."""
    texts = [meta for meta in domain.metas if meta.is_string or meta.is_discrete]
    return sorted(texts, key=lambda meta: not is_image(meta))


def is_image(variable: Variable) -> bool:
    return str(variable.attributes.get("type", "")).strip().lower() == "image"


def is_image_path(text: str) -> bool:
    """Whether a text is an image file with its folders, or on the web."""
    return bool(_IMAGE_PATH.search(text[-300:].strip()))


def _is_web(text: str) -> bool:
    return text[:8].lower().startswith(("http://", "https://"))


def _is_share(path: str) -> bool:
    return bool(_SHARE_OR_DEVICE.match(path.replace("\\", "/")))


@dataclass(frozen=True)
class Address:
    """Where an image is: a path, a web address or a `data:` URI."""

    text: str

    @classmethod
    def of(cls, value: str, origin: str) -> "Address":
        """Resolve a column's value against its `origin`, as Orange's convention has it."""
        value = value.strip()
        if _is_web(value) or value[:5].lower() == "data:":
            return cls(value)
        if value[:5].lower() == "file:":
            return cls(_file_path(value))
        if _is_web(origin):
            return cls(urljoin(origin.rstrip("/") + "/", value))
        folder = _file_path(origin) if origin[:5].lower() == "file:" else origin
        return cls(value if _is_share(value) else os.path.join(folder, value))

    @property
    def is_embedded(self) -> bool:
        return self.text[:5].lower() == "data:"

    @property
    def is_remote(self) -> bool:
        """Whether reading it would contact another machine.

        On Windows, merely opening a network share's path contacts its host.
        """
        return _is_web(self.text) or _is_share(self.text)

    @property
    def name(self) -> str:
        if self.is_embedded:
            return "embedded photo"
        return re.split(r"[\\/]", self.text.rstrip("/"))[-1]

    def read(self, allow_remote: bool) -> bytes:
        """The image file's bytes. Raises `Unreadable`."""
        if self.is_remote and not allow_remote:
            raise Unreadable("on the web")
        try:
            if self.is_embedded:
                content = self._decoded()
            else:
                content = self._fetched() if _is_web(self.text) else self._from_disk()
        except FileNotFoundError as error:
            raise Unreadable("not found") from error
        except (OSError, ValueError, HTTPException) as error:
            raise Unreadable(getattr(error, "strerror", None) or cause(error)) from error
        if len(content) > MOST_BYTES:
            raise Unreadable("too large")
        return content

    def _decoded(self) -> bytes:
        header, _, payload = self.text.partition(",")
        raw = unquote_to_bytes(payload)
        return base64.b64decode(raw + b"==") if header.lower().endswith(";base64") else raw

    def _fetched(self) -> bytes:
        with urlopen(quote(self.text, safe="%/:=&?~#+!$,;'@()*[]"), timeout=_SECONDS) as response:
            return response.read(MOST_BYTES + 1)

    def _from_disk(self) -> bytes:
        # Tables made on Windows have backslashes in their relative paths.
        path = self.text if os.path.exists(self.text) else self.text.replace("\\", "/")
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise Unreadable("not a file")
        if status.st_size > MOST_BYTES:
            raise Unreadable("too large")
        with open(path, "rb") as file:
            return file.read()


def _file_path(url: str) -> str:
    parts = urlparse(url)
    host = "" if parts.netloc in ("", "localhost") else f"//{parts.netloc}"
    return host + url2pathname(parts.path)
