"""Shows that the checks of the manual can fail."""

import tempfile
import unittest
from pathlib import Path

from includes import names_not_included
from links import broken_links
from outputs import agree, by_block, refreshed

PAGE = "# Page\n\n```cpp\nfirst();\n```\n\n```cpp\nsecond();\n```\n\nIt prints:\n\n```output\n{}```\n"
PRINTED = by_block("\n--- page.md:4\nnot shown\n\n--- page.md:8\n\nrate  0.0123  \n\n")


class Checks(unittest.TestCase):
    def test_rounding_is_allowed(self) -> None:
        for pair in [("a  0.0123", "a 0.0124"), ("0.5", "0.499999"), ("-0.000", " 0.000"),
                     ("1.2e-07", "1.3e-07"), ("0", "2.22045e-16"), ("0.1234567891", "0.1234568")]:
            self.assertTrue(agree(*pair), pair)

    def test_other_changes_are_not(self) -> None:
        for pair in [("0.0123", "0.0125"), ("0.5", "0.52"), ("3 lags", "4 lags"), ("2020Q1", "2021Q1"),
                     ("0.4", "-0.4"), ("1e-07", "1e-09"), ("0.1", "nan"), ("1 2", "1\n2"), ("1", "1 1"),
                     ("converged", "unsound"), ("", "1\n")]:
            self.assertFalse(agree(*pair), pair)

    def test_a_stale_or_empty_output_is_reported_and_rewritten(self) -> None:
        right = PAGE.format("rate  0.0123\n")
        self.assertEqual(refreshed(Path("page.md"), right, PRINTED), (right, []))
        for shown in ("", "rate  0.0200\n"):
            text, complaints = refreshed(Path("page.md"), PAGE.format(shown), PRINTED)
            self.assertEqual(text, right)
            self.assertIn("+rate  0.0123", complaints)

    def test_the_output_of_a_silent_block_is_refused(self) -> None:
        with self.assertRaises(SystemExit):
            refreshed(Path("page.md"), PAGE.format(""), by_block("\n--- page.md:8\n"))

    def test_a_missing_file_or_heading_is_reported(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder) / "page.md"
            page.write_text("# The `fit`'s use\n[a](#the-fits-use) [b](page.md#use) [c](other.md)\n")
            self.assertEqual([line.split()[-1] for line in broken_links(page)], ["page.md#use", "other.md"])

    def test_a_missing_include_is_reported(self) -> None:
        source = "#include <creditcycle/linear.hpp>\ncc::Sample<> s; cc::Ols{}; cc::read_csv(path);"
        self.assertEqual(names_not_included(source), ["read_csv"])


if __name__ == "__main__":
    unittest.main()
