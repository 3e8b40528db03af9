"""The manual's links lead somewhere, and what it quotes stands in the files that it quotes from."""
import re
import unittest

from program import SOURCE

PAGES = [SOURCE / "README.md", SOURCE / "CONTRIBUTING.md", *sorted((SOURCE / "doc").rglob("*.md"))]


def lines_of(text):
    return {" ".join(line.split()) for line in text.splitlines()}


class Manual(unittest.TestCase):
    def test_each_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            for name, anchor in re.findall(r"(?<!&)\]\((?!http)([^)# ]*)#?([^) ]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), (page, name))
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
                anchors = [re.sub(r"[^\w -]", "", words).lower().replace(" ", "-") for words in headings]
                self.assertIn(anchor, anchors, page)

    def test_the_readme_shows_its_example_whole(self):
        self.assertIn((SOURCE / "prm/spot.prm").read_text(), PAGES[0].read_text())

    def test_each_cookbook_quotes_its_parameter_file(self):
        cookbooks = list((SOURCE / "doc/cookbooks").glob("*.md"))
        self.assertEqual(len(cookbooks), 3)
        for page in cookbooks:
            case = SOURCE / re.search(r"pintoc (prm/\S+)", page.read_text())[1]
            quoted = {line for line in lines_of(page.read_text()) if line.startswith("set ")}
            self.assertTrue(quoted)
            self.assertLessEqual(quoted, lines_of(case.read_text()))

    def test_the_tutorials_quote_their_programs(self):
        page = (SOURCE / "doc/library.md").read_text()
        quotes = re.findall(r"(?s)\*\*The program.*?\(\.\./(\S+?)\).*?```cpp\n(.*?)```", page)
        self.assertEqual(len(quotes), 2)
        for program, code in quotes:
            self.assertLessEqual(lines_of(code), lines_of((SOURCE / program).read_text()))


if __name__ == "__main__":
    unittest.main()
