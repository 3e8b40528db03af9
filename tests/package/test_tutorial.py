"""What the tutorial's programs print, as the main build compiles them."""
import os
import unittest
from pathlib import Path

from tutorial import TutorialTest

PROGRAMS = Path(os.environ["PINTOC"]).parent


class Tutorial(TutorialTest):
    def test_the_plate_is_heated(self):
        self.check_heat(PROGRAMS / "tutorial-heat")

    def test_the_plate_is_controlled(self):
        self.check_heat_control(PROGRAMS / "tutorial-heat-control")

    def test_the_wave_is_brought_to_rest(self):
        objectives = []
        for ranks in (1, 2):
            self.launch(program=PROGRAMS / "tutorial-fitzhugh-nagumo", ranks=ranks)
            self.assertAlmostEqual(self.number_after("Taylor order:"), 2, delta=0.02)
            self.assertLess(self.number_after("at the end time:"), 1e-2)
            objectives.append(self.number_after("J ="))
        self.assert_close(*objectives, 1e-5)


if __name__ == "__main__":
    unittest.main()
