"""Fetch the public data sets that some tests and the benchmarks read. docs/data.md describes them.

Each row of the list has a file's name, its address on the host, and its SHA-256. A file that is
already there and right is not fetched again. One that was changed is never overwritten.
"""

import argparse
import csv
import hashlib
import http.client
import sys
import urllib.parse
import urllib.request
from pathlib import Path

# An address is owner/repository/commit/path, so what it names never changes.
HOST = "https://raw.githubusercontent.com"
TIMEOUT_S = 60


class Refused(Exception):
    """A file that could not be put in place, with the cause and the remedy."""


def fetch(url: str, sha256: str, file: Path) -> None:
    if file.exists():
        if hashlib.sha256(file.read_bytes()).hexdigest() != sha256:
            raise Refused("it is not the file that the list names; move it away to fetch it again")
        return
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_S) as answer:
            contents = answer.read()
    except (OSError, ValueError, http.client.HTTPException) as why:
        raise Refused(f"{url} could not be read ({why}); check the connection and retry") from why
    if hashlib.sha256(contents).hexdigest() != sha256:
        raise Refused(f"{url} gave other contents than the checksum says; try another --host")
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_name(f".{file.name}.partial")
    partial.write_bytes(contents)
    partial.replace(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files go")
    parser.add_argument("--host", default=HOST, help="a mirror with the same addresses")
    parser.add_argument("--list", type=Path, default=Path(__file__).with_name("public.csv"))
    args = parser.parse_args()
    rows = list(csv.DictReader(args.list.read_text("utf-8").splitlines()))
    missing = 0
    for row in rows:
        file = args.folder / row["file"]
        url = f"{args.host.rstrip('/')}/{urllib.parse.quote(row['address'])}"
        try:
            fetch(url, row["sha256"], file)
        except (Refused, OSError) as why:
            print(f"error: {file}: {why}", file=sys.stderr)
            missing += 1
    print(f"{len(rows) - missing} of {len(rows)} files are in {args.folder}.")
    sys.exit(1 if missing else 0)


if __name__ == "__main__":
    main()
