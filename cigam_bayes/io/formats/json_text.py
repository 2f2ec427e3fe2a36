"""JSON text as Python values, within the limits."""

import json
import re
import reprlib
from typing import Any

import numpy as np

from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

SIGNATURE = r'\{\s*("[^"\n]*"\s*:|\}\s*\Z)|\[\s*([\[{]|"\{)'


def parse(text: str, request: Request) -> Any:
    bare = re.sub(r'"(?:[^"\\\n]++|\\.)*+"?', "", text).encode()
    brackets = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    depth = int(np.cumsum(steps, dtype=np.int32).max(initial=0))
    limits.check_limit(depth, limits.MAX_JSON_DEPTH, "levels of nesting in the JSON")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise request.error(
            f"This is not valid JSON ({error.msg}, column {error.colno}). Correct it, or export "
            "it again.",
            error.lineno,
        ) from None
    except ValueError as error:
        raise request.error(f"This is not usable JSON ({error}).") from None


def label_of(value: Any, request: Request) -> Any:
    """A node's id. An array stands for a tuple, as NetworkX writes one."""
    if isinstance(value, list):
        return tuple(label_of(part, request) for part in value)
    if value is None or isinstance(value, dict) or value != value:
        raise request.error(f"{reprlib.repr(value)} cannot be a node. Give text or a number.")
    return int(value) if type(value) is float and value.is_integer() else value


def mapping_in(value: Any) -> dict[str, Any]:
    """Attributes, which are passed over if they are not an object."""
    return value if isinstance(value, dict) else {}
