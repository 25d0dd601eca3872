"""Follows the README, the tutorials and the examples as a new user would, from a wheel.

Usage: python tests/tutorials.py WHEEL [--pictures]

Each page starts in a folder that holds only the wheel, with no Rust on the PATH. A page's blocks
are taken in order:

- A block after a line that ends in "as `NAME`:" is saved under that name.
- `sh` blocks are run by the shell, and `python` blocks as one program.
- A `text` block must match what the block before it printed. In it, "..." stands for any text.
  `<!-- printed: TEXT -->` is the same, for output that the page does not show.
- A picture after `<!-- from FILE -->` must be that file. `--pictures` copies it anew.
- A block after `<!-- not run -->` is passed over, and one after `<!-- fails -->` must fail.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", "docs/tutorial-planner.md", "docs/tutorial-researcher.md"]
PAGES += ["examples/README.md", "docs/library.md"]
TOOLS = ["sh", "make", "head"]
PARTS = re.compile(
    r"(?P<lead>[^\n]*)\n+```(?P<kind>\w+)\n(?P<body>.*?)```"
    r"|<!-- printed: (?P<hidden>.*?) -->"
    r"|<!-- from (?P<source>\S+) -->\n+!\[[^]]*]\((?P<picture>[^)]+)\)",
    re.DOTALL,
)
NEXT_BLOCK = "\x1e"


def matches(shown, printed):
    def tidy(text):
        return "\n".join(line.rstrip() for line in text.strip().splitlines())

    pattern = ".*?".join(map(re.escape, tidy(shown).split("...")))
    return re.fullmatch(pattern, tidy(printed), re.DOTALL) is not None


class Reader:
    """Someone who works through one page."""

    def __init__(self, page, folder, environment):
        self.page, self.folder, self.environment = page, folder, environment
        self.program, self.printed = "", None

    def run(self, words, fails=False):
        ran = subprocess.run(
            words,
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        if (ran.returncode != 0) != fails:
            sys.exit(f"{self.page}: exit status {ran.returncode} from\n{words[-1]}\n{ran.stdout}")
        return ran.stdout

    def follow(self, lead, kind, body):
        saved = re.search(r"as `([^`]+)`:$", lead)
        if lead == "<!-- not run -->":
            self.printed = None
        elif saved:
            (self.folder / saved[1]).write_text(body, "utf-8")
        elif kind == "sh":
            self.printed = self.run(["sh", "-ec", body], fails=lead == "<!-- fails -->")
        elif kind == "python":
            # From a file, so that buslane can read the source of an optimiser.
            self.program += f"print({NEXT_BLOCK!r})\n{body}"
            (self.folder / "page.py").write_text(self.program, "utf-8")
            self.printed = self.run(["python", "-u", "page.py"]).rpartition(NEXT_BLOCK)[2]
        elif kind == "text" and not (self.printed is not None and matches(body, self.printed)):
            sys.exit(f"{self.page} shows\n{body}\nbut what was printed is\n{self.printed}")

    def compare(self, source, picture):
        made, shown = self.folder / source, (ROOT / self.page).parent / picture
        if "--pictures" in sys.argv:
            shutil.copy(made, shown)
        if made.read_bytes() != shown.read_bytes():
            sys.exit(f"{self.page}: {picture} is stale; run this again with --pictures")


def main():
    assert matches("a ... d\n...", "a b\nc d\ne") and not matches("a 1\n...", "a 12\nb")
    wheel = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory(prefix="new user ") as name:
        scratch = Path(name)
        venv.create(scratch / "venv", with_pip=True)
        programs = scratch / "venv" / "bin"
        for tool in TOOLS:
            (programs / tool).symlink_to(shutil.which(tool))
        ours = ("PYTHONPATH", "MAKE", "MFLAGS")
        environment = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
        environment |= {"PATH": str(programs), "PYTHONUTF8": "1"}
        for number, page in enumerate(PAGES):
            folder = scratch / str(number)
            folder.mkdir()
            shutil.copy(wheel, folder)
            if page.startswith("examples"):
                shutil.copytree(ROOT / "examples", folder / "examples")
            reader, text = Reader(page, folder, environment), (ROOT / page).read_text("utf-8")
            for part in PARTS.finditer(text):
                if part["picture"]:
                    reader.compare(part["source"], part["picture"])
                elif part["hidden"]:
                    reader.follow("", "text", part["hidden"])
                else:
                    reader.follow(part["lead"], part["kind"], part["body"])
            print(f"{page} runs, and shows what it prints", flush=True)
    shown = (ROOT / "examples/README.md").read_text("utf-8")
    assert all(f"python examples/{file.name}" in shown for file in ROOT.glob("examples/*.py"))


if __name__ == "__main__":
    main()
