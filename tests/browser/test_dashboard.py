"""The dashboard in Chromium. TRACKER names the binary, and `.ci/run` installs the rest."""

import contextlib
import http.server
import os
import shutil
import subprocess
import tempfile
import threading
import unittest
from pathlib import Path
from unittest import mock

from playwright.sync_api import expect, sync_playwright

TRACKER = str(Path(os.environ["TRACKER"]).resolve())
ANSWER = """echo '{"sequence": [1, 2, 3, 4, 5, 6]}'"""
HOSTILE = "<img src=x onerror=alert(1)></svg><script>alert(2)</script>"
expect.set_options(timeout=60_000)


def command_study(name):
    return (
        "[[instances]]\nsizes = [6]\ntf = [0.4, 0.6]\nrdd = [0.4]\nper_cell = 2\n[[noise]]\ndraws = 3\n"
        f"[[solvers]]\nkind = 'dp'\n[[solvers]]\nname = '{name}'\ncommand = ['sh', 'solver.sh']\n"
    )


class Dashboard(unittest.TestCase):
    def setUp(self):
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        playwright = self.stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or "chromium")
        self.page = browser.new_page()

        self.faults = []
        self.requests = []
        self.page.on("console", lambda it: it.type == "error" and self.faults.append(it.text))
        self.page.on("pageerror", lambda it: self.faults.append(str(it)))
        self.page.on("dialog", lambda it: self.faults.append(it.message) or it.dismiss())
        self.page.on("request", lambda it: self.requests.append(it.url))

    def tearDown(self):
        self.assertEqual(self.faults, [])
        self.assertEqual([url for url in self.requests if not url.startswith((self.origin, "data:"))], [])

    def tracker(self, *words, code=0):
        ran = subprocess.run([TRACKER, *words], check=False, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(ran.returncode, code, ran.stderr)
        return ran.stdout

    def start(self, *words):
        process = subprocess.Popen(
            [TRACKER, *words], cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        self.stack.enter_context(process)
        self.stack.callback(process.terminate)
        return process

    def open(self, *flags: str) -> None:
        self.server = self.start("serve", *flags)
        address = self.server.stdout.readline().strip()
        self.token = address.split("=")[1]
        self.origin = address.split("/?")[0]
        self.page.goto(address)
        self.assertNotIn("token", self.page.url)
        self.root = self.page.url.removesuffix("/")

    def small_study(self):
        self.tracker("reproduce", "--sizes", "8,12", "--per-cell", "1", "--draws", "6")
        self.open()

    def column(self, number):
        return self.page.locator(f"tbody tr:visible td:nth-child({number})")

    def test_from_the_overview_to_one_draws_gantt_chart(self):
        (self.folder / "study.toml").write_text(
            "objective = 'tardiness'\n[[instances]]\nshop = 'job'\nsizes = [5]\nmachines = [3]\ntf = [0.6]\nrdd = [0.4]\n"
            "per_cell = 3\n[[noise]]\ndraws = 4\nbreakdowns = { every = 100, repair = 20 }\n"
        )
        self.tracker("reproduce", "study.toml", "--solvers", "edd,spt")
        self.open()
        page = self.page

        expect(page.locator(".findings")).to_contain_text("solver")
        page.locator("#findings td.number a").first.click()
        expect(page.locator("h3")).to_contain_text("Instances, the worst first")
        self.column(1).locator("a").first.click()
        page.get_by_role("link", name="ok", exact=True).first.click()
        expect(page.locator("figure").first).to_contain_text("as planned")
        self.column(1).locator("a").first.click()

        expect(page.locator("h1")).to_contain_text("Draw")
        expect(page.locator("figure")).to_contain_text(["as planned", "on draw", "The best reference"])
        happened = page.locator("figure").nth(1)
        expect(happened.locator("rect[aria-label^='job']")).to_have_count(15)
        expect(happened.locator("rect[aria-label^='an outage']")).not_to_have_count(0)
        expect(happened.locator("rect[aria-label*='late']")).not_to_have_count(0)
        page.locator("rect[aria-label^='job 1, step 1']").first.hover()
        expect(page.locator("#tip")).to_contain_text("job 1, step 1, on machine")

    def test_filters_sorting_and_the_back_button(self):
        self.small_study()
        page = self.page
        page.get_by_role("link", name="Compare").click()
        expect(self.column(2)).to_have_count(6)

        page.locator("summary", has_text="Solver").click()
        page.get_by_role("checkbox", name="AP").check()
        page.locator("select[name=reference]").select_option("warm")
        page.get_by_role("button", name="Apply").click()
        expect(self.column(2)).to_have_text(["AP"] * 3)
        expect(page.locator(".table footer code")).to_have_text("tracker report stability --solver AP --reference warm")
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        printed = self.tracker("report", "stability", "--solver", "AP", "--reference", "warm", "--format", "csv")
        self.assertEqual(Path(download.value.path()).read_text(), printed)

        page.go_back()
        expect(self.column(2)).to_have_count(6)
        expect(page.locator("select[name=reference]")).to_have_value("cold")

        page.get_by_role("button", name="S", exact=True).focus()
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
        page.reload()
        figures = [float(text) for text in self.column(3).all_text_contents()]
        self.assertEqual(figures, sorted(figures, reverse=True))
        self.assertGreater(len(set(figures)), 2)

    def test_it_follows_a_run_to_its_end(self):
        (self.folder / "study.toml").write_text(command_study("mine"))
        (self.folder / "solver.sh").write_text(
            f"cd '{self.folder}'\n"
            "mkdir first 2>/dev/null && { echo 'out of luck' >&2; exit 3; }\n"
            f"while [ ! -e go ]; do sleep 0.05; done\n{ANSWER}"
        )
        self.open()
        page = self.page
        expect(page.locator("h1")).to_have_text("No study yet")

        self.tracker("generate", "study.toml")
        expect(page.locator("#findings")).to_contain_text("Nothing has been run yet")
        runner = self.start("run")
        expect(page.locator("#pulse")).to_have_text("following a run")
        expect(page.locator("#progress")).to_contain_text("Running now")
        expect(page.locator("#progress")).to_contain_text("Failed runs, the latest first")

        (self.folder / "go").touch()
        runner.wait()
        expect(page.locator("#progress")).to_contain_text("Nothing is pending, but 1 run failed")
        expect(page.locator("#progress")).not_to_contain_text("Running now")
        expect(page.locator(".findings")).to_contain_text("mine is not ranked")
        page.get_by_role("link", name="failed", exact=True).click()
        expect(page.locator(".listing")).to_contain_text("out of luck")

    def test_it_goes_on_after_a_broken_connection(self):
        self.small_study()
        page = self.page
        page.route("**/api/pulse", lambda route: route.fulfill(body="not the server's answer"))
        expect(page.locator("#pulse")).to_have_text("tracker serve does not answer")

        page.unroute("**/api/pulse")
        self.tracker("generate", "--solvers", "edd")
        expect(page.locator("#progress")).to_contain_text("EDD")
        expect(page.locator("#pulse")).to_have_text("")

    def test_hostile_names_stay_text(self):
        (self.folder / "study.toml").write_text(command_study(HOSTILE))
        (self.folder / "solver.sh").write_text(f"echo '{HOSTILE}' >&2\n{ANSWER}")
        self.tracker("reproduce", "study.toml", "--new-version", "--note", HOSTILE)
        self.open()
        page = self.page

        def check():
            expect(page.locator("main")).to_contain_text(HOSTILE)
            expect(page.locator("main img, main script")).to_have_count(0)

        check()
        for name in ["stability", "compare", "ranks", "risk", "timing", "cells", "instances"]:
            page.goto(f"{self.root}/reports/{name}")
            check()
        page.locator("tr", has_text=HOSTILE).first.locator("td.number a").first.click()
        expect(page.locator(".listing")).to_contain_text(HOSTILE)
        check()
        page.get_by_role("link", name="About this solver").click()
        check()

        page.get_by_role("link", name="SQL").click()
        page.locator("textarea").fill(f"SELECT '</textarea>{HOSTILE}' AS \"{HOSTILE}\"")
        page.keyboard.press("Control+Enter")
        expect(page.locator("td")).to_have_text(f"</textarea>{HOSTILE}")
        check()

    def test_another_port_is_told_no_secret(self) -> None:
        heard: list[str] = []

        class Neighbour(http.server.BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                heard.append(f"{self.path}\n{self.headers}")
                self.send_response(200)
                self.send_header("Content-Type", "text/html")
                self.end_headers()
                self.wfile.write(b"<h1>Neighbour</h1>")

            def log_message(self, *_: object) -> None:
                pass

        neighbour = self.stack.enter_context(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Neighbour))
        threading.Thread(target=neighbour.serve_forever).start()
        self.stack.callback(neighbour.shutdown)
        elsewhere = f"http://127.0.0.1:{neighbour.server_port}"

        self.small_study()
        context = self.page.context
        [cookie] = context.cookies()
        # A cookie for every path does reach the other port, which shows that this test would see a leak.
        context.add_cookies([{"name": "control", "value": "seen", "url": self.origin}])

        for path in ["/", "/reports", "/api/pulse"]:
            self.page.goto(f"{self.root}/reports")
            self.page.evaluate("address => { location.href = address }", elsewhere + path)
            expect(self.page.locator("h1")).to_have_text("Neighbour")
            self.assertEqual(self.page.evaluate("[document.referrer, localStorage.length]"), ["", 0])

        self.assertGreaterEqual(len(heard), 3)
        for request in heard:
            self.assertIn("Cookie: control=seen\n", request)
            for secret in [self.token, cookie["value"], cookie["path"]]:
                self.assertNotIn(secret, request)
        self.requests = [url for url in self.requests if not url.startswith(elsewhere)]

    def test_a_bookmark_works_again_after_a_restart(self) -> None:
        self.small_study()
        bookmark = f"{self.root}/reports/stability?solver=AP"
        self.page.goto("about:blank")
        self.server.terminate()
        self.server.wait()
        self.open("--port", self.origin.rsplit(":", 1)[1])

        for address in [bookmark, f"{self.origin}/reports/stability?solver=AP"]:
            self.page.goto(address, wait_until="commit")
            expect(self.page).to_have_url(f"{self.root}/reports/stability?solver=AP")
            expect(self.column(2)).to_have_text(["AP"] * 3)

        self.page.context.clear_cookies()
        self.page.goto(bookmark, wait_until="commit")
        expect(self.page.locator("h1")).to_have_text("This dashboard needs its token")
        self.faults = [fault for fault in self.faults if "403" not in fault]

    def test_the_address_that_open_hands_over(self) -> None:
        os.mkfifo(self.folder / "given")
        browser = self.folder / "browser"
        browser.write_text('#!/bin/sh\necho "$1" >given')
        browser.chmod(0o755)
        with mock.patch.dict(os.environ, BROWSER=str(browser)):
            self.origin = self.start("serve", "--open").stdout.readline().split("/?")[0]

        self.page.goto((self.folder / "given").read_text().strip())
        self.assertNotIn("code", self.page.url)
        self.page.reload()
        expect(self.page.locator("h1")).to_have_text("No study yet")

    def test_dark_and_narrow(self):
        self.small_study()
        page = self.page
        background = "getComputedStyle(document.querySelector('.plot rect')).fill"
        self.assertEqual(page.evaluate(background), "rgb(255, 255, 255)")
        page.locator("#theme").click()
        page.reload()
        self.assertEqual(page.evaluate(background), "rgb(24, 30, 38)")

        page.set_viewport_size({"width": 360, "height": 700})
        for path in ["/", "/reports/stability", "/reports/cells", "/solvers", "/sql?q=SELECT+*+FROM+runs"]:
            page.goto(self.root + path)
            self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), 360, path)


if __name__ == "__main__":
    unittest.main()
