"""Runs data/fetch.py against a server of its own on this machine.

Usage: python tests/python/test_fetch.py

If BUSLANE_DATA names a copy of the public data, the real list is fetched from that copy too.
"""

import contextlib
import csv
import hashlib
import http.server
import os
import subprocess
import sys
import tempfile
import threading
import urllib.parse
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "data"


@contextlib.contextmanager
def serving(files):
    """Gives the server's address, and the list of what it has been asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(urllib.parse.unquote(self.path[1:]))
            self.send_response(200 if asked[-1] in files else 404)
            self.end_headers()
            self.wfile.write(files.get(asked[-1], b""))

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def fetch(folder, host, *more):
    words = [sys.executable, DATA / "fetch.py", folder, "--host", host, *more]
    direct = {**os.environ, "no_proxy": "127.0.0.1"}
    return subprocess.run(words, capture_output=True, text=True, env=direct)


def faults_are_named_and_lose_nothing(scratch):
    names = ["good one.csv", "wrong.csv", "absent.csv"]
    rows = [f"set/{name},o/r/c/{name},{hashlib.sha256(b'right').hexdigest()}" for name in names]
    listed, out = scratch / "list.csv", scratch / "out"
    listed.write_text("\n".join(["file,address,sha256", *rows]))
    files = {"o/r/c/good one.csv": b"right", "o/r/c/wrong.csv": b"wrong"}
    with serving(files) as (host, asked):
        ran = fetch(out, host, "--list", listed)
        assert ran.returncode == 1 and "1 of 3" in ran.stdout, ran
        assert "checksum" in ran.stderr and "404" in ran.stderr, ran
        assert [file.name for file in (out / "set").iterdir()] == ["good one.csv"]
        files |= {f"o/r/c/{name}": b"right" for name in names}
        asked.clear()
        assert fetch(out, host, "--list", listed).returncode == 0
        assert asked == ["o/r/c/wrong.csv", "o/r/c/absent.csv"]
        (out / "set/wrong.csv").write_text("edited")
        assert "move it away" in fetch(out, host, "--list", listed).stderr
        assert (out / "set/wrong.csv").read_text() == "edited"


def the_list_matches_the_copy(copy, out):
    rows = list(csv.DictReader((DATA / "public.csv").read_text("utf-8").splitlines()))
    files = {row["address"]: (copy / row["file"]).read_bytes() for row in rows}
    with serving(files) as (host, _):
        ran = fetch(out, host)
    assert ran.returncode == 0, ran.stderr
    assert all((out / row["file"]).read_bytes() == files[row["address"]] for row in rows)
    print(f"all {len(rows)} files of data/public.csv were fetched from a local copy")


def main():
    with tempfile.TemporaryDirectory() as name:
        faults_are_named_and_lose_nothing(Path(name))
        copy = Path(os.environ.get("BUSLANE_DATA", DATA / "public"))
        if copy.is_dir():
            the_list_matches_the_copy(copy, Path(name) / "public")
        else:
            print(f"skipped: data/public.csv is not checked, since there is no {copy}")


if __name__ == "__main__":
    main()
