"""Drives the page that `inet trace` writes, in headless Chromium. Usage: browser.py PATH-TO-INET"""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

INET = Path(sys.argv.pop(1)).resolve()
FIVE = (Path(__file__).parent.parent / "examples/inpla/five.in").read_text()


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        flags = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
            --disable-background-networking --disable-component-update --window-size=1400,950"""
        for flag in flags.split() + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self, program, name="sort.in", status=0, fragment=""):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / name).write_text(program)
        command = [INET, "trace", name, "-o", "trace.html"]
        finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        self.assertEqual(finished.returncode, status, finished.stderr)
        self.browser.get((folder / "trace.html").as_uri() + fragment)

    def texts(self, selector):
        return [found.text for found in self.browser.find_elements(By.CSS_SELECTOR, selector)]

    def text(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector).text

    def click(self, button):
        self.browser.find_element(By.ID, button).click()

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def test_buttons_step_both_ways_and_show_the_rule(self):
        self.open(FIVE)
        self.assertEqual(self.text("#heading"), "The first net")
        self.click("next")
        self.assertEqual(self.text("#heading"), "Step 1, in round 1")
        self.assertEqual(sorted(self.texts("#before .agent.next")), ["Cons[3]", "qsort"])
        made = ["Append", "Cons[3]", "divide[3]", "qsort", "qsort"]
        self.assertEqual(sorted(self.texts("#after .agent.new")), made)
        self.assertTrue(self.text("#cause pre").startswith("qsort(r) >< (int pivot):xs =>"))
        self.click("back")
        self.assertEqual(self.text("#cause pre"), "qsort(sorted) ~ [3, 1, 4, 5, 2];")
        self.assertFalse(self.browser.find_element(By.ID, "back").is_enabled())

    def test_keys_step_both_ways_and_stop_at_the_ends(self):
        self.open(FIVE)
        self.press(Keys.LEFT, Keys.RIGHT, Keys.RIGHT, Keys.RIGHT, Keys.LEFT)
        self.assertEqual(self.text("#heading"), "Step 2, in round 2")
        self.press(Keys.END, Keys.RIGHT)
        self.assertEqual(self.text("#ending"), "The program has ended.")
        agents = self.browser.find_elements(By.CSS_SELECTOR, "#after .agent")
        upwards = [agent.text for agent in sorted(agents, key=lambda agent: -agent.rect["y"])]
        self.assertEqual(upwards, [f"Cons[{n}]" for n in range(1, 6)] + ["[]"])
        self.press(Keys.HOME)
        self.assertEqual((self.text("#heading"), self.text("#ending")), ("The first net", ""))

    def test_keys_still_work_once_the_focused_button_is_disabled(self):
        self.open(FIVE)
        self.click("last")
        self.press(Keys.HOME, Keys.RIGHT)
        self.assertEqual(self.text("#heading"), "Step 1, in round 1")

    def test_an_address_opens_at_its_step(self):
        self.open(FIVE, fragment="#7")
        self.assertTrue(self.text("#heading").startswith("Step 7,"))

    def test_markup_in_a_path_or_a_comment_stays_text_and_a_fault_is_shown(self):
        name, comment = "<img src=x>&amp;\"'.in", "/* </pre></template><img src=x> */"
        self.open(f"f(r) >< A {comment} => g(r) ~ B;\nf(r) ~ A;", name, status=1)
        self.press(Keys.END)
        self.assertEqual(self.text("h1"), name)
        self.assertIn(comment, self.text("#cause pre"))
        self.assertIn(f"{name}:2:1: error: no rule for the pair", self.text("#ending"))
        self.assertEqual(self.texts("img"), [])


unittest.main()
