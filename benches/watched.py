"""How much slower a run is while three pages of the dashboard follow it in Chromium.

Usage: python3 benches/watched.py TRACKER [ROUNDS]. It needs playwright. The browser runs on the same cores.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

PAGES = ["/", "/reports/stability", "/reports/compare"]
# Five times the paper's instances give the pages time to refresh.
DESIGN = ["--per-cell", "25"]
# A browser stays busy for a moment after it has opened or closed a page, which is no part of watching.
SETTLING_SECONDS = 2


def timed_run(tracker: str, folder: Path, browser: Browser | None) -> float:
    shutil.copy(folder / "planned.db", folder / "tracker.db")
    command = [tracker, "serve"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        origin, token = server.stdout.readline().strip().split("/?")
        pages = [browser.new_page() for _ in PAGES] if browser else []
        for page, path in zip(pages, PAGES):
            page.goto(f"{origin}{path}?{token}")

        time.sleep(SETTLING_SECONDS)
        began = time.monotonic()
        subprocess.run([tracker, "run"], cwd=folder, check=True, capture_output=True)
        seconds = time.monotonic() - began

        for page in pages:
            page.close()
        server.terminate()
    return seconds


def main() -> None:
    tracker = str(Path(sys.argv[1]).resolve())
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 5
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        subprocess.run(
            [tracker, "--db", "planned.db", "generate", *DESIGN], cwd=folder, check=True, capture_output=True
        )
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        # In turns, since the machine's speed drifts.
        alone = 0.0
        watched = 0.0
        for _ in range(rounds):
            alone += timed_run(tracker, folder, None)
            watched += timed_run(tracker, folder, browser)
        print(f"alone {alone / rounds:.2f} s, watched {watched / rounds:.2f} s: {watched / alone:.3f} times")


if __name__ == "__main__":
    main()
