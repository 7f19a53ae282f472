"""JSON, or a record of it on each line."""

import json
import re
from collections import Counter
from typing import Any

from toda.errors import DataError
from toda.export import FORMAT_COLUMN, FORMAT_VERSION
from toda.initial.files.plain import Plain
from toda.initial.files.source import Source
from toda.initial.refusal import quoted

_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]"]|[-0-9][^\]]*\]\s*$))')
_REMARK = re.compile(r"^(?://|#|```)(.*)", re.MULTILINE)


def is_json(source: Source) -> bool:
    """A table under a title in brackets is not. JSON that was cut short is."""
    text = _REMARK.sub("", source.text).rstrip()
    unclosed = sum(map(text.count, "[{")) > sum(map(text.count, "]}"))
    return bool(_START.match(text)) and (unclosed or text[-1] in "]},")


def read(source: Source) -> Plain:
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_int=float)
    text, values, end = _REMARK.sub("", source.text), [], 0
    try:
        while start := re.compile(r"\S").search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise DataError(f"line {error.lineno}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise DataError("the JSON is nested too deeply") from None
    document = _points(values[0]) if len(values) == 1 else values
    return Plain().add(document).remark(_REMARK.findall(source.text))


def _object(pairs: list[tuple[str, Any]]) -> Any:
    """An object. A data frame that keeps its names apart becomes a matrix that has them."""
    result = dict(pairs)
    if len(result) < len(pairs):
        ((twice, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise DataError(f"the key {quoted(twice)} is repeated; keep one")
    try:
        match result:
            case {"colindex": {"names": [*names]}, "columns": [*columns]}:  # Julia's
                return dict(zip(map(str, names), columns, strict=True))
            case {"columns": [*names], "index": [*labels], "data": [*rows]} if len(result) == 3:
                titles = ["", *(str(name).removesuffix(".0") for name in names)]  # pandas's
                return [titles, *([x, *row] for x, row in zip(labels, rows, strict=True))]
    except (TypeError, ValueError):
        raise DataError("the names of a data frame do not match its data") from None
    return result


def _points(document: Any) -> Any:
    """The rows of one of this package's own documents. Any other is left as it is."""
    if isinstance(document, dict) and document.get("format") == "toda-explorer-scene":
        raise DataError("this is a scene; open it in the explorer")
    if not (isinstance(document, dict) and FORMAT_COLUMN in document and "kind" in document):
        return document
    if document[FORMAT_COLUMN] not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise DataError(f"this version of toda reads only {FORMAT_COLUMN} = {FORMAT_VERSION}")
    if "points" not in document:
        raise DataError("this is scattering data, not a and b at the sites")
    if document.get("complete") is False:
        raise DataError("this profile was interrupted, so sites are missing from it")
    return document["points"]
