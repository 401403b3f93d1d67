"""A picture of the page of `tmpredict serve`: python -m scripts.screenshot docs/images/page.png"""

import argparse
import shutil

from playwright.sync_api import expect, sync_playwright

from scripts.benchmarks.serving import running_server

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("png")
    parser.add_argument("--fasta", help="instead of the page's example")
    parser.add_argument("--inside", default="C", help="the residues that a fusion found inside")
    parser.add_argument("--model", default="general")
    arguments = parser.parse_args()
    with running_server("-m", arguments.model, "-j", "1") as (url, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_OFFLINE)
        page = browser.new_page(viewport={"width": 1200, "height": 760}, device_scale_factor=1.5)
        page.goto(url)
        if arguments.fasta:
            page.set_input_files("#file", arguments.fasta)
        else:
            page.click("#example")
        page.fill("#range", arguments.inside)
        page.check("#soft")
        page.click("#add button")
        expect(page.locator("#verdicts")).to_be_visible()
        page.screenshot(path=arguments.png)


if __name__ == "__main__":
    main()
