"""The rows of a count's tables. Results of the first release have one gauge, at their top."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

Content = Mapping[str, Any]


def gauges_of(results: Content) -> dict[str, Content]:
    return dict(results.get("channels") or {results["channel"]: results})


def _gauges(results: Content) -> Iterator[Content]:
    for gauge in gauges_of(results).values():
        single = {key: value for key, value in gauge.items() if not isinstance(value, list)}
        yield single | {"doubts": " ".join(one["kind"] for one in gauge.get("doubts", ()))}


def _listed(key: str) -> Callable[[Content], Iterator[Content]]:
    def rows(results: Content) -> Iterator[Content]:
        for name, gauge in gauges_of(results).items():
            yield from ({"channel": name, **row} for row in gauge.get(key, ()))

    return rows


# By the name of its CSV file: each table's rows, and the columns that it has even with no row
COUNT_TABLES: dict[str, tuple[Callable[[Content], Iterator[Content]], tuple[str, ...]]] = {
    "gauges": (_gauges, ()),
    "periods": (_listed("periods"), ()),
    "worst_events": (_listed("worst_events"), ("channel", "file", "start_s", "range")),
    "faults": (_listed("faults"), ("channel", "fault", "action", "file", "sample", "duration_s")),
    "skipped_files": (lambda r: iter(r.get("skipped_files", ())), ("file", "channel", "reason")),
    "files": (lambda results: iter(results.get("files", ())), ("file", "sha256")),
}
