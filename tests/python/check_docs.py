"""Check the docs' links, and that `reports/` holds just what they lead to.

Usage: python tests/python/check_docs.py
"""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MOST_REPORT_FILES = 200
LEDGER = ".buslane-report"


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def linked_files() -> set[Path]:
    """Follow every link from the README and the docs, and fail on one that leads nowhere."""
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "examples/README.md"]
    found = set(pages)
    for page in pages:
        for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', page.read_text()):
            path, _, anchor = link.partition("#")
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{page}: there is no {link}"
            assert not anchor or anchor in anchors(target), f"{page}: there is no {link}"
            if target.suffix == ".md" and target not in found:
                pages.append(target)
            found.add(target)
    return found


def main() -> None:
    linked = {file for file in linked_files() if ROOT / "reports" in file.parents}
    assert 0 < len(linked) <= MOST_REPORT_FILES
    if not (ROOT / ".git").exists():
        print("the links hold; without git, the committed reports are not checked")
        return
    names = subprocess.check_output(["git", "ls-files", "reports"], cwd=ROOT, text=True)
    committed = {ROOT / name for name in names.splitlines()}
    assert len(committed) <= MOST_REPORT_FILES
    # Without its ledger, `report` would take a committed page for the user's own.
    unmatched = {file for file in committed if file.name != LEDGER} ^ linked
    assert not unmatched, f"committed and not linked, or linked and not committed: {unmatched}"
    print(f"the links hold, and lead to the {len(linked)} committed files of reports")


if __name__ == "__main__":
    main()
