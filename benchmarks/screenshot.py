"""Solve the example plant on the page and save the picture that the README shows: `python -m benchmarks.screenshot`."""

import argparse
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.processes import Server

PICTURE = Path(__file__).parents[1] / "docs/images/page.png"
WIDTH = 1280


def photograph(url: str, job: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": WIDTH, "height": 1500})
        page.goto(f"{url}/#/jobs/{job}")
        page.locator(".gantt-curves[width]").wait_for(timeout=120_000)
        legend = page.locator(".schedule .legend").bounding_box()
        assert legend
        page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": WIDTH, "height": legend["y"] + 30})
        browser.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="the job's time limit")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder) / "serve.log", {"data_dir": Path(folder) / "data", "slots": 1})
        try:
            job = server.submit(server.get("/v1/examples/plant-week") | {"time_limit": seconds})
            if (ended := server.wait(job))["status"] != "succeeded":
                raise SystemExit(f"The job did not succeed: {ended['error']}")
            photograph(server.url, job)
        finally:
            server.kill()
    print(f"Saved {PICTURE}")


if __name__ == "__main__":
    main()
