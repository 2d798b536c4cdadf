import subprocess
import sys

_SCRIPT = """
import logging, sys
from appliance.unit import configure_logging
configure_logging()
try:
    open(sys.argv[1])
except OSError:
    logging.getLogger("appliance.test").exception("It failed")
"""


def test_an_exception_is_logged_without_the_text_that_it_quotes(tmp_path):
    log = subprocess.run([sys.executable, "-c", _SCRIPT, tmp_path / "Ann Smith"], capture_output=True, text=True).stderr
    assert "FileNotFoundError No such file or directory" in log
    assert "line 6" in log
    assert "Smith" not in log
