import subprocess
import sys

from support.paths import ROOT


def test_the_page_is_what_the_nodes_say():
    command = [sys.executable, "-m", "cornerwise.docgen.topics"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert printed == (ROOT / "docs/topics.md").read_text(), f"write it again with {' '.join(command[1:])}"
