"""Reads Footfall's reports with the clients of Celus, and prints what they found as JSON.

Usage: clients.py URL API_KEY FILE...
"""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from datetime import date
from io import BytesIO

from celus_nibbler import eat
from celus_nigiri import CounterRecord
from celus_nigiri.client import Sushi51Client


def digest(records: Iterable[CounterRecord]) -> dict[str, object]:
    figures: Counter[str] = Counter()
    items: set[str] = set()
    for record in records:
        figures[f"{record.start:%Y-%m} {record.metric}"] += record.value
        items.add(record.item or "")
    return {"Figures": +figures, "Items": sorted(items)}


def fetch(client: Sushi51Client, report_id: str) -> Iterable[CounterRecord]:
    body = BytesIO()
    report = client.get_report_data(report_id, date(2025, 1, 1), date(2025, 3, 31), output_content=body)
    if report.errors or report.warnings:
        sys.exit(f"{report_id}: {[vars(e) for e in report.errors + report.warnings]}")
    return report.read_report(*report.fd_to_dicts(body))


def parse(path: str) -> Iterable[CounterRecord]:
    [sheet] = eat(path, "footfall", parsers=[r"static\.counter51\..*"], check_platform=False)
    if isinstance(sheet, Exception):
        raise sheet
    return sheet.records(same_check_size=100)


def main(url: str, key: str, *paths: str) -> None:
    client = Sushi51Client(url, customer_id="0000000000000000", extra_params={"api_key": key})
    found = {report_id: digest(fetch(client, report_id)) for report_id in ("ir", "pr")}
    json.dump(found | {path: digest(parse(path)) for path in paths}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
