import json
import os
import sys
from pathlib import Path

file = sys.argv[1]
words = len(Path(file).read_text().split())
Path(os.environ["SLUICE_OUTPUT"]).write_text(json.dumps({"file": file, "words": words}))
